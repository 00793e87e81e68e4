#include <algorithm>

#include "deploy/runtime/instance.h"

namespace lissom {
namespace {

constexpr double kPhaseRounding = 1e-4;  // steps; so that a dt of 1/30 in float is exactly one step
constexpr double kMostFramesInAStep = 50;

/// The change from one pose to another: world displacement, and rotation vector in the first pose's frame.
struct Change {
  Triple move{};
  Triple turn{};
  PoseCode code{};
};

PoseCode mixed(const PoseCode& a, double a_share, const PoseCode& b, double b_share) {
  PoseCode sum;
  for (size_t i = 0; i < sum.size(); ++i)
    sum[i] = static_cast<float>(a_share) * a[i] + static_cast<float>(b_share) * b[i];
  return sum;
}

Change change_between(const Placement& from, const Placement& to) {
  return {.move = added(to.frame.position, from.frame.position, -1),
          .turn = to_rotation_vector(compose(inverse(from.frame.rotation), to.frame.rotation)),
          .code = mixed(to.code, 1, from.code, -1)};
}

Change mixed(const Change& a, double a_share, const Change& b, double b_share) {
  return {.move = added(scaled(a.move, a_share), b.move, b_share),
          .turn = added(scaled(a.turn, a_share), b.turn, b_share),
          .code = mixed(a.code, a_share, b.code, b_share)};
}

Placement changed(const Placement& pose, const Change& change) {
  return {.frame = {.position = added(pose.frame.position, change.move),
                    .rotation = normalized(compose(pose.frame.rotation, from_rotation_vector(change.turn)))},
          .code = mixed(pose.code, 1, change.code, 1)};
}

/// Moves the remembered poses by the rigid motion and the change of posture that take `from` to `to`, which
/// the object does not feel. `from` may be one of those poses.
void carry(InstanceState& state, const Placement from, const Placement& to) {
  const Quaternion turn = normalized(compose(to.frame.rotation, inverse(from.frame.rotation)));
  const auto move = [&](Placement& pose) {
    const Triple offset = added(pose.frame.position, from.frame.position, -1);
    pose = {.frame = {.position = added(to.frame.position, rotate(turn, offset)),
                      .rotation = normalized(compose(turn, pose.frame.rotation))},
            .code = mixed(to.code, 1, mixed(pose.code, 1, from.code, -1), 1)};
  };
  std::ranges::for_each(state.step_poses, move);
  std::ranges::for_each(state.frame_poses, move);
}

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
  const double allowance =
      std::max(1.0, dt / (instance.model->pace * instance.model->step));  // a long frame predicts less well
  const auto is_far_from = [&](const Placement& other) {
    const Change surprise = change_between(other, pose);
    return length(surprise.move) > allowance * instance.settings.teleport_distance ||
           length(surprise.turn) > allowance * instance.settings.teleport_angle;
  };
  if (is_far_from(heading) && is_far_from(state.frame_poses[0])) {  // else it is a sudden stop
    carry(state, heading, pose);
    state.status |= LISSOM_STATUS_TELEPORTED;
  }
}

FramePlan plan_frame(lissom_instance& instance, double dt, const Placement& pose) {
  InstanceState& state = instance.state;
  const double step = instance.model->step;
  if (state.stage == InstanceStage::kUnplaced) {
    reset(instance, pose);
    return {};
  }
  // A second jump in a row is fast motion. Absorbing it too would keep the old velocity for ever.
  const bool just_jumped = (state.status & LISSOM_STATUS_TELEPORTED) != 0;
  state.status &= LISSOM_STATUS_ASLEEP;
  if (dt < 1e-9) {
    teleport(instance, pose);
    return {};
  }
  if (const double longest = instance.settings.max_steps * step; dt > longest) {
    const Placement& last = state.frame_poses[0];
    carry(state, last,
          {.frame = interpolate(last.frame, pose.frame, 1 - longest / dt),
           .code = mixed(last.code, longest / dt, pose.code, 1 - longest / dt)});
    state.status |= LISSOM_STATUS_TIME_DROPPED;
    dt = longest;
  }
  // A much shorter last frame gives a velocity that is mostly rounding; the last two steps give a sound one.
  const bool trust_frames = state.frame_dt > dt / 4;
  const auto expected = [&] {
    const Placement* poses = trust_frames ? state.frame_poses.data() : state.step_poses.data();
    return mixed(change_between(poses[1], poses[0]), dt / (trust_frames ? state.frame_dt : step), {}, 0);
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
void look_ahead(std::span<lissom_instance* const> group, const FramePlan* plans) {
  std::array<StepJob, kGroup> due;
  size_t count = 0;
  for (size_t n = 0; n < group.size(); ++n) {
    InstanceState& state = group[n]->state;
    if (plans[n].spacing == 0) continue;
    std::ranges::copy(state.latents[0], group[n]->ahead.begin());
    if (state.phase < kPhaseRounding || (state.status & LISSOM_STATUS_ASLEEP) != 0) continue;
    const double frames = (1 - state.phase) * plans[n].spacing;
    // A far shorter frame than a step gives a velocity that is mostly rounding.
    const Change onward =
        plans[n].spacing > kMostFramesInAStep
            ? mixed(change_between(state.step_poses[1], state.step_poses[0]), 1 - state.phase, {}, 0)
            : mixed(plans[n].whole, frames, plans[n].bow, frames);
    due[count++] = {.state = &state,
                    .controls = &group[n]->settings.controls,
                    .pose = changed(state.frame_poses[0], onward),
                    .may_sleep = false,
                    .trial = group[n]->ahead.data()};
  }
  if (count > 0) integrate(*group.front()->model, {due.data(), count});
}

}  // namespace

void reset(lissom_instance& instance, const Placement& pose) {
  InstanceState& state = instance.state;
  Latents latents =
      settle(*instance.model, instance.settings.controls, pose, std::move(state.latents)).latents;
  latents[1] = latents[0];
  state = {.latents = std::move(latents)};
  state.step_poses.fill(pose);
  state.frame_poses.fill(pose);
  state.stage = InstanceStage::kJustReset;
}

void teleport(lissom_instance& instance, const Placement& pose) {
  if (instance.state.stage == InstanceStage::kUnplaced) return reset(instance, pose);
  carry(instance.state, instance.state.frame_poses[0], pose);
  instance.state.frame_poses[0] = pose;
}

void step(lissom_instance& instance, const Placement& pose) {
  InstanceState& state = instance.state;
  if (state.stage == InstanceStage::kUnplaced) return reset(instance, pose);
  state.status = 0;
  state.calm_steps = 0;
  integrate(*instance.model,
            std::array{StepJob{
                .state = &state, .controls = &instance.settings.controls, .pose = pose, .may_sleep = false}});
  state.frame_poses = {pose, state.step_poses[1]};
  state.frame_dt = instance.model->step;
  state.phase = 0;
  state.shown = 1;
  state.stage = InstanceStage::kRunning;
}

void advance(std::span<lissom_instance* const> group, double dt, const Placement* poses) {
  std::array<FramePlan, kGroup> plans;
  for (size_t n = 0; n < group.size(); ++n) plans[n] = plan_frame(*group[n], dt, poses[n]);
  for (int index = 0;; ++index) {
    std::array<StepJob, kGroup> due;
    size_t count = 0;
    for (size_t n = 0; n < group.size(); ++n) {
      if (index >= plans[n].steps) continue;
      const InstanceSettings& settings = group[n]->settings;
      due[count++] = {.state = &group[n]->state,
                      .controls = &settings.controls,
                      .pose = plans[n].pose_at_step(index),
                      .may_sleep = settings.sleep};
    }
    if (count == 0) break;
    integrate(*group.front()->model, {due.data(), count});
  }
  if (group.front()->model->skeleton.present) look_ahead(group, plans.data());
}

}  // namespace lissom
