// The calls that take the driver's poses. Those that take one leave a skeleton's posture as it is.

#include <algorithm>

#include "deploy/driver/joint_move.h"
#include "deploy/runtime/instance.h"

namespace lissom {
namespace {

Pose raw(const lissom_pose& pose) {
  return {.position = std::to_array(pose.position), .rotation = std::to_array(pose.rotation)};
}

bool is_valid(const lissom_pose& pose) {
  const double rotation_length = length(raw(pose).rotation);
  return length(raw(pose).position) < 1e15 && rotation_length > 1e-6 && rotation_length < 1e6;
}

/// `count` is 1, or the model's joints. The instance keeps their posture.
Placement place(lissom_instance& instance, const lissom_pose* world, size_t count) {
  const PackedSkeleton& skeleton = instance.model->skeleton;
  const auto joint = [&](size_t i) {
    const Pose pose{.position = raw(world[i]).position, .rotation = normalized(raw(world[i]).rotation)};
    return skeleton.present ? since_bind(pose, skeleton.bind[i]) : pose;
  };
  const Pose frame = joint(0);
  float* posture = instance.posture.data();
  for (size_t i = 1; i < count; ++i) {
    const Triple pivot = added(skeleton.bind[i].position, skeleton.bind[0].position, -1);
    for (const double value : joint_move(frame, joint(i), pivot)) *posture++ = static_cast<float>(value);
  }
  return {.frame = frame, .code = skeleton.encode(instance.model->kernels, instance.posture.data())};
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

/// `world` has `each` poses for each instance.
lissom_result advance_crowd(lissom_instance* const* instances, size_t count, double dt,
                            const lissom_pose* world, size_t each) {
  if (count == 0) return LISSOM_OK;
  if (!share_a_model(instances, count) || world == nullptr) return LISSOM_ERROR_ARGUMENT;
  if (!std::isfinite(dt) || dt < 0 || !std::all_of(world, world + count * each, is_valid))
    return LISSOM_ERROR_POSE;
  for (size_t first = 0; first < count; first += kGroup) {
    const size_t size = std::min(kGroup, count - first);
    std::array<Placement, kGroup> poses;
    for (size_t n = 0; n < size; ++n)
      poses[n] = place(*instances[first + n], world + (first + n) * each, each);
    advance({instances + first, size}, dt, poses.data());
  }
  return LISSOM_OK;
}

}  // namespace
}  // namespace lissom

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
