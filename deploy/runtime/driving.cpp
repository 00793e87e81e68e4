#include <utility>

#include "deploy/runtime/instance.h"

namespace lissom {
namespace {

/// The pose last given, in the world that the object feels, and before any filter.
Placement sensed(const lissom_instance& instance) {
  return {.frame = instance.ride.felt(instance.given.frame), .code = instance.given.code};
}

void carry_all(lissom_instance& instance, const Carry& along) {
  carry(instance.state, along);
  instance.filter.carry(along);
}

Placement sense(lissom_instance& instance, const Placement& pose) {
  const InstanceSettings& settings = instance.settings;
  instance.ride.follow(instance.given.frame, pose.frame, settings.platform, settings.scale,
                       instance.model->gravity);
  instance.given = pose;
  instance.felt_controls = settings.controls;
  instance.felt_controls.wind =
      scaled(rotate(instance.ride.turn, settings.controls.wind), 1 / settings.scale);
  return sensed(instance);
}

/// Whatever the old filter or a glide kept the dynamics behind by is dropped, and not felt.
void start_filter(lissom_instance& instance, const FilterSettings& wanted) {
  carry(instance.state, {instance.state.frame_poses[0], sensed(instance)});
  instance.filter.start(wanted, sensed(instance));
  instance.glide.owed = 0;
}

/// Fills in the update's dt, pose and status.
void run_filter(lissom_instance& instance, Update& due) {
  PoseFilter& filter = instance.filter;
  const double span = filter.span_until(due.pose, due.dt, instance.model->size);
  if (span > 0) {
    const Placement heading = filter.path.heading(span);
    filter.jumped =
        !filter.jumped && instance.settings.teleport.is_jump(filter.path.samples[0], heading, due.pose,
                                                             instance.model->allowance(span));
    if (filter.jumped) {
      carry_all(instance, {heading, due.pose});
      due.status |= LISSOM_STATUS_TELEPORTED;
    }
    const bool from_rest =
        instance.state.stage == InstanceStage::kJustReset && !instance.settings.inherit_velocity;
    if (filter.path.spans[0] == 0 && !from_rest) {
      const Placement before = filter.output;
      filter.take_up_speed(due.pose, span);
      carry(instance.state, {before, filter.output});
    }
  }
  due.dt = filter.advance(due.pose, span, due.dt);
  due.pose = filter.output;
}

/// From 0 to 1. It spreads a crowd's updates over the frames, and unlike a counter it repeats in a replay.
double stagger_at(const Triple& place) {
  const double turns = 97.13 * place[0] + 31.41 * place[1] + 61.77 * place[2];
  return turns - std::floor(turns);
}

/// Keeps the glide's time, and tells whether the dynamics run in this frame.
bool is_update_due(lissom_instance& instance, double dt) {
  constexpr double kSecondsToLand = 0.1;
  Glide& glide = instance.glide;
  const double rate = instance.model->glides() ? instance.settings.update_rate : 0;
  glide.until_update -= dt;
  const bool due = rate == 0 || !glide.aimed || glide.until_update < kShortestFrame;
  if (rate > 0 && due) {
    glide.until_update = glide.aimed ? std::max(glide.until_update + 1 / rate, 0.0)
                                     : stagger_at(instance.given.frame.position) / rate;
    begin_glide(instance, dt + glide.until_update);
  } else if (rate == 0 && glide.aimed) {
    begin_glide(instance, kSecondsToLand);
  }
  glide.aimed = rate > 0;
  glide.elapsed += dt;
  return due;
}

/// Settling is most of a reset's cost, and an object that is not shown can do without.
void start_at(lissom_instance& instance, const Placement& pose, bool settles) {
  const lissom_model& model = *instance.model;
  InstanceState& state = instance.state;
  instance.given = pose;
  instance.ride = {};
  instance.glide = {};
  const Placement felt = sense(instance, pose);
  instance.filter.start(instance.settings.filter, felt);
  state.latents[0] = model.settled.usual_latent();
  StepJob job = job_of(instance, felt, true);
  job.detail = nullptr;
  if (settles) state.latents = settle(model, job, std::move(state.latents)).latents;
  model.dynamics->jump(model, job);
  model.dynamics->stop(state.latents[0].data());
  restart(state, felt);
}

}  // namespace

void adjust_ride(lissom_instance& instance) {
  if (!instance.ride.is_outdated(instance.settings.platform)) return;
  const Placement before = sensed(instance);
  instance.ride.adjust(instance.settings.platform, instance.model->gravity);
  carry_all(instance, {before, sensed(instance)});
}

void reset(lissom_instance& instance, const Placement& pose) {
  const uint32_t detail = instance.settings.detail;
  instance.detail = {.from = detail, .to = detail};
  start_at(instance, pose, detail > 0);
}

void teleport(lissom_instance& instance, const Placement& pose) {
  if (instance.state.stage == InstanceStage::kUnplaced) return reset(instance, pose);
  adjust_ride(instance);
  const Placement before = sensed(instance);
  carry_all(instance, {before, sense(instance, pose)});
  if (pose.code != before.code)
    instance.model->dynamics->jump(*instance.model, job_of(instance, pose, false));
}

void step(lissom_instance& instance, const Placement& pose) {
  if (instance.state.stage == InstanceStage::kUnplaced) return reset(instance, pose);
  const bool was_off = instance.detail.count() == 0;
  instance.detail.advance(instance.settings.detail, instance.model->step);
  if (was_off) return start_at(instance, pose, false);
  adjust_ride(instance);
  if (instance.filter.is_on() || instance.glide.is_on()) start_filter(instance, {});
  instance.glide = {};
  step_once(instance, sense(instance, pose));
}

bool advance(lissom_instance& instance, double dt, const Placement& pose, Update& due) {
  InstanceState& state = instance.state;
  if (state.stage == InstanceStage::kUnplaced || dt < kShortestFrame) {
    state.status &= LISSOM_STATUS_ASLEEP;
    teleport(instance, pose);
    return false;
  }
  const bool was_off = instance.detail.count() == 0;
  instance.detail.advance(instance.settings.detail, dt);
  if (instance.detail.count() == 0) {
    instance.given = pose;
    state.status = LISSOM_STATUS_ASLEEP;
    return false;
  }
  if (was_off) {
    start_at(instance, pose, false);
    return false;
  }
  adjust_ride(instance);
  if (instance.filter.settings != instance.settings.filter) start_filter(instance, instance.settings.filter);
  const bool updates = is_update_due(instance, dt);
  due = {.instance = &instance, .dt = dt, .pose = sense(instance, pose), .status = 0};
  if (instance.filter.is_on()) run_filter(instance, due);
  instance.glide.owed += due.dt;
  if (updates) {
    due.dt = std::exchange(instance.glide.owed, 0);
  } else {
    state.status |= due.status | LISSOM_STATUS_GLIDING;
  }
  return updates;
}

}  // namespace lissom
