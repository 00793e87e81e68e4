// The calls that take the driver's poses. Those that take one leave a skeleton's other joints as they are.

#include <hwy/cache_control.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "deploy/driver/joint_move.h"
#include "deploy/runtime/c_pose.h"
#include "deploy/runtime/instance.h"

namespace lissom {
namespace {

bool is_valid(const lissom_pose& pose) {
  const auto squares = [](const auto& values) {
    return std::inner_product(std::begin(values), std::end(values), values, 0.0);
  };
  return squares(pose.position) < 1e30 && squares(pose.rotation) > 1e-12 && squares(pose.rotation) < 1e12;
}

Pose in_model_axes(const lissom_instance& instance, const lissom_pose& given) {
  const Pose pose = in_axes(instance.settings.axes, from_c_pose(given));
  return {.position = pose.position, .rotation = normalized(pose.rotation)};
}

/// `count` is 1, or the model's joints. The instance keeps their skinning matrices.
Placement place(lissom_instance& instance, const lissom_pose* world, size_t count) {
  const PackedSkeleton& skeleton = instance.model->skeleton;
  const auto joint = [&](size_t i) {
    const Pose pose = in_model_axes(instance, world[i]);
    return skeleton.present ? since_bind(pose, skeleton.bind[i]) : pose;
  };
  const Pose frame = joint(0);
  const double shrink = 1 / instance.settings.scale;
  float* matrices = instance.matrices.data();
  for (size_t i = 1; i < count; ++i) {
    const Triple pivot = added(skeleton.bind[i].position, skeleton.bind[0].position, -1);
    Pose own = joint(i);
    own.position = scaled(added(own.position, frame.position, -1), shrink);
    for (const double value : joint_move({.rotation = frame.rotation}, own, pivot))
      *matrices++ = static_cast<float>(value);
  }
  return {.frame = frame, .code = skeleton.encode(instance.model->kernels, instance.matrices.data())};
}

bool has_joints(const lissom_instance* instance, size_t count) {
  return instance != nullptr && count == instance->model->skeleton.joints();
}

lissom_result with_poses(void (*action)(lissom_instance&, const Placement&), lissom_instance* instance,
                         const lissom_pose* world, size_t count) {
  if (instance == nullptr || world == nullptr) return LISSOM_ERROR_ARGUMENT;
  if (!std::all_of(world, world + count, is_valid)) return LISSOM_ERROR_POSE;
  action(*instance, place(*instance, world, count));
  return LISSOM_OK;
}

// Inlined, because GCC drops a call that does nothing but prefetch.
HWY_INLINE void prefetch(const void* data, size_t bytes) {
  for (size_t line = 0; line < bytes; line += 64) hwy::Prefetch(static_cast<const char*>(data) + line);
}

HWY_INLINE void prefetch_lists(const lissom_instance& instance) {
  if (!instance.model->has_decoder()) return;
  const auto& [last, before] = instance.state.latents;
  for (const List<float>* list : {&instance.matrices, &last, &before, &instance.glide_ends, &instance.ahead})
    prefetch(list->data(), list->size() * sizeof(float));
}

/// `world` has `each` poses for each instance.
lissom_result advance_crowd(lissom_instance* const* instances, size_t count, double dt,
                            const lissom_pose* world, size_t each) {
  if (count == 0) return LISSOM_OK;
  if (!share_a_model(instances, count) || world == nullptr) return LISSOM_ERROR_ARGUMENT;
  if (!std::isfinite(dt) || dt < 0 || !std::all_of(world, world + count * each, is_valid))
    return LISSOM_ERROR_POSE;
  std::array<Update, kGroup> due;
  size_t waiting = 0;
  for (size_t i = 0; i < count; ++i) {
    // In a crowd, waiting for each instance's memory would take as long as its arithmetic.
    if (i + 2 < count) prefetch(instances[i + 2], sizeof(lissom_instance) - sizeof(PoseFilter));
    if (i + 1 < count) prefetch_lists(*instances[i + 1]);
    if (advance(*instances[i], dt, place(*instances[i], world + i * each, each), due[waiting])) ++waiting;
    if (waiting == kGroup || (waiting > 0 && i + 1 == count)) update({due.data(), std::exchange(waiting, 0)});
  }
  return LISSOM_OK;
}

}  // namespace
}  // namespace lissom

lissom_result lissom_set_platform(lissom_instance* instance, const lissom_pose* pose, double felt) {
  if (instance == nullptr || !(felt >= 0 && felt <= 1)) return LISSOM_ERROR_ARGUMENT;
  if (pose == nullptr) {
    instance->settings.platform.reset();
    // So that the next platform is not taken for this one, even within a frame.
    lissom::adjust_ride(*instance);
    return LISSOM_OK;
  }
  if (!lissom::is_valid(*pose)) return LISSOM_ERROR_POSE;
  instance->settings.platform =
      lissom::Platform{.pose = lissom::in_model_axes(*instance, *pose), .felt = felt};
  return LISSOM_OK;
}

lissom_result lissom_reset(lissom_instance* instance, const lissom_pose* pose) {
  return lissom::with_poses(lissom::reset, instance, pose, 1);
}

lissom_result lissom_reset_joints(lissom_instance* instance, const lissom_pose* world, size_t count) {
  if (!lissom::has_joints(instance, count)) return LISSOM_ERROR_ARGUMENT;
  return lissom::with_poses(lissom::reset, instance, world, count);
}

lissom_result lissom_teleport(lissom_instance* instance, const lissom_pose* pose) {
  return lissom::with_poses(lissom::teleport, instance, pose, 1);
}

lissom_result lissom_teleport_joints(lissom_instance* instance, const lissom_pose* world, size_t count) {
  if (!lissom::has_joints(instance, count)) return LISSOM_ERROR_ARGUMENT;
  return lissom::with_poses(lissom::teleport, instance, world, count);
}

lissom_result lissom_step(lissom_instance* instance, const lissom_pose* pose) {
  return lissom::with_poses(lissom::step, instance, pose, 1);
}

lissom_result lissom_step_joints(lissom_instance* instance, const lissom_pose* world, size_t count) {
  if (!lissom::has_joints(instance, count)) return LISSOM_ERROR_ARGUMENT;
  return lissom::with_poses(lissom::step, instance, world, count);
}

lissom_result lissom_advance(lissom_instance* instance, double dt, const lissom_pose* pose) {
  return lissom_advance_many(&instance, 1, dt, pose);
}

lissom_result lissom_advance_joints(lissom_instance* instance, double dt, const lissom_pose* world,
                                    size_t count) {
  return lissom_advance_joints_many(&instance, 1, dt, world, count);
}

lissom_result lissom_advance_many(lissom_instance* const* instances, size_t count, double dt,
                                  const lissom_pose* poses) {
  return lissom::advance_crowd(instances, count, dt, poses, 1);
}

lissom_result lissom_advance_joints_many(lissom_instance* const* instances, size_t count, double dt,
                                         const lissom_pose* world, size_t joints) {
  if (count > 0 && (instances == nullptr || !lissom::has_joints(instances[0], joints)))
    return LISSOM_ERROR_ARGUMENT;
  return lissom::advance_crowd(instances, count, dt, world, joints);
}
