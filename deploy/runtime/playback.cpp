#include <algorithm>

#include "deploy/runtime/instance.h"

namespace lissom {
namespace {

constexpr double kPhaseRounding = 1e-4;  // steps; so that a dt of 1/30 in float is exactly one step
constexpr double kMostFramesInAStep = 50;

/// The driver's path through one frame, and the latent steps that fall in it.
struct FramePlan {
  Placement start;
  Change whole;
  Change bow;  // how far the path bends from a straight line
  int steps = 0;
  double first = 0;    // share of the frame at the first step
  double spacing = 0;  // 0 if no time passed

  Placement pose_at_step(int index) const {
    const double t = first + index * spacing;
    return changed(start, mixed(whole, t, bow, t * (t - 1)));
  }
};

/// Carries the object over a jump, to where it was heading. `expected` is that heading over this frame.
void absorb_teleport(lissom_instance& instance, const Change& expected, double dt, const Placement& pose) {
  InstanceState& state = instance.state;
  const Placement heading = changed(state.frame_poses[0], expected);
  if (instance.settings.teleport.is_jump(state.frame_poses[0], heading, pose,
                                         instance.model->allowance(dt))) {
    // Limbs that are about where they were heading have moved as usual, and cloth should feel that.
    constexpr double kCut = 0.1;  // of the object's size
    const PoseCode surprise = mixed(pose.code, 1, heading.code, -1);
    carry(state, {heading, pose});
    if (std::ranges::any_of(surprise,
                            [&](float value) { return std::abs(value) > kCut * instance.model->size; }))
      instance.model->dynamics->jump(*instance.model, job_of(instance, pose, false));
    state.status |= LISSOM_STATUS_TELEPORTED;
  }
}

FramePlan plan_frame(const Update& due) {
  lissom_instance& instance = *due.instance;
  InstanceState& state = instance.state;
  const Placement& pose = due.pose;
  const double step = instance.model->tick();
  double dt = due.dt;
  // A second jump in a row is fast motion. Absorbing it too would keep the old velocity for ever.
  const bool just_jumped = (state.status & LISSOM_STATUS_TELEPORTED) != 0;
  state.status = (state.status & LISSOM_STATUS_ASLEEP) | due.status;
  if (dt < kShortestFrame) return {};
  if (const double longest = instance.settings.max_steps * instance.model->step; dt > longest) {
    const Placement& last = state.frame_poses[0];
    carry(state, {last,
                  {.frame = interpolate(last.frame, pose.frame, 1 - longest / dt),
                   .code = mixed(last.code, longest / dt, pose.code, 1 - longest / dt)}});
    state.status |= LISSOM_STATUS_TIME_DROPPED;
    dt = longest;
  }
  // A much shorter last frame gives a velocity that is mostly rounding; the last two steps give a sound one.
  const bool trust_frames = state.frame_dt > dt / 4;
  const auto expected = [&] {
    const Placement* poses = trust_frames ? state.frame_poses.data() : state.step_poses.data();
    return mixed(change_between(poses[1], poses[0]), dt / (trust_frames ? state.frame_dt : step));
  };
  if (!just_jumped) absorb_teleport(instance, expected(), dt, pose);

  FramePlan plan{
      .start = state.frame_poses[0], .whole = change_between(state.frame_poses[0], pose), .bow = {}};
  if (trust_frames) {  // the parabola through three frames; straight pieces would add jolts at their joints
    const double share = dt / (dt + state.frame_dt);
    plan.bow = mixed(plan.whole, share, expected(), -share);
  }
  if (state.stage == InstanceStage::kJustReset && instance.settings.inherit_velocity) {
    for (size_t back = 1; back < state.step_poses.size(); ++back) {
      const double frames = -static_cast<double>(back) * step / dt;
      state.step_poses[back].frame.position = added(plan.start.frame.position, plan.whole.move, frames);
    }
  }
  plan.spacing = step / dt;
  plan.first = (1 - state.phase) * plan.spacing;
  const double reached = state.phase + dt / step;
  plan.steps = static_cast<int>(reached + kPhaseRounding);
  state.phase = reached - plan.steps;
  state.shown = std::max(state.phase, 0.0);
  state.frame_poses = {pose, state.frame_poses[0]};
  state.frame_dt = dt;
  state.stage = InstanceStage::kRunning;
  return plan;
}

/// Tries the next step on a driver that keeps its speed. The guess counts for more as that step nears, and
/// by then it is right, so the shape never jumps.
void look_ahead(std::span<const Update> group, const FramePlan* plans) {
  std::array<StepJob, kGroup> due;
  size_t count = 0;
  for (size_t n = 0; n < group.size(); ++n) {
    lissom_instance& instance = *group[n].instance;
    InstanceState& state = instance.state;
    if (plans[n].spacing == 0) continue;
    std::ranges::copy(state.latents[0], instance.ahead.begin());
    if (state.phase < kPhaseRounding || (state.status & LISSOM_STATUS_ASLEEP) != 0 || instance.glide.aimed)
      continue;
    const double frames = (1 - state.phase) * plans[n].spacing;
    // A far shorter frame than a step gives a velocity that is mostly rounding.
    const Change onward =
        plans[n].spacing > kMostFramesInAStep
            ? mixed(change_between(state.step_poses[1], state.step_poses[0]), 1 - state.phase)
            : mixed(plans[n].whole, frames, plans[n].bow, frames);
    due[count++] = {.state = &state,
                    .controls = &instance.felt_controls,
                    .pose = changed(state.frame_poses[0], onward),
                    .may_sleep = false,
                    .trial = instance.ahead.data()};
  }
  const PackedModel& model = *group.front().instance->model;
  if (count > 0) model.dynamics->integrate(model, {due.data(), count});
}

/// All the frame's substeps at once.
void take_substeps(const Update& due, const FramePlan& plan) {
  lissom_instance& instance = *due.instance;
  if (plan.steps == 0) return;
  StepJob job = job_of(instance, plan.pose_at_step(plan.steps - 1), instance.settings.sleep);
  const double left = std::max(instance.state.phase, 0.0);
  job.substeps = plan.steps;
  job.ahead = static_cast<float>(left / (left + plan.steps));
  job.filtered = mixed(due.pose.code, 1, instance.given.code, -1);
  instance.model->dynamics->integrate(*instance.model, {&job, 1});
}

}  // namespace

void carry(InstanceState& state, const Carry& along) {
  std::ranges::for_each(state.step_poses, along);
  std::ranges::for_each(state.frame_poses, along);
}

void restart(InstanceState& state, const Placement& pose) {
  Latents latents = std::move(state.latents);
  latents[1] = latents[0];
  state = {.latents = std::move(latents)};
  state.step_poses.fill(pose);
  state.frame_poses.fill(pose);
  state.stage = InstanceStage::kJustReset;
}

void step_once(lissom_instance& instance, const Placement& pose) {
  InstanceState& state = instance.state;
  state.status = 0;
  state.calm_steps = 0;
  const Placement before = state.step_poses[0];
  instance.model->dynamics->integrate(*instance.model, std::array{job_of(instance, pose, false)});
  state.frame_poses = {pose, before};
  state.frame_dt = instance.model->step;
  state.phase = 0;
  state.shown = 1;
  state.stage = InstanceStage::kRunning;
}

void update(std::span<const Update> group) {
  const PackedModel& model = *group.front().instance->model;
  std::array<FramePlan, kGroup> plans;
  for (size_t n = 0; n < group.size(); ++n) plans[n] = plan_frame(group[n]);
  if (model.dynamics->traits.substeps > 0) {
    for (size_t n = 0; n < group.size(); ++n) take_substeps(group[n], plans[n]);
    return aim_glides(group);
  }
  std::array<StepJob, kGroup> due;
  for (int index = 0;; ++index) {
    size_t count = 0;
    for (size_t n = 0; n < group.size(); ++n) {
      if (index >= plans[n].steps) continue;
      lissom_instance& instance = *group[n].instance;
      due[count++] = job_of(instance, plans[n].pose_at_step(index), instance.settings.sleep);
    }
    if (count == 0) break;
    model.dynamics->integrate(model, {due.data(), count});
  }
  if (model.looks_ahead()) look_ahead(group, plans.data());
  aim_glides(group);
}

}  // namespace lissom
