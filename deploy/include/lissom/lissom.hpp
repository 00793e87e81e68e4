#pragma once

// Owning C++ handles for lissom.h, which documents each call. Nothing here throws.

#include <lissom/lissom.h>

#include <memory>

namespace lissom {

class Model {
 public:
  lissom_result load(const void* bytes, size_t size) {
    lissom_model* loaded = nullptr;
    const lissom_result result = lissom_model_load(bytes, size, &loaded);
    if (result == LISSOM_OK) model_.reset(loaded, lissom_model_destroy);
    return result;
  }
  lissom_result load_file(const char* path) {
    lissom_model* loaded = nullptr;
    const lissom_result result = lissom_model_load_file(path, &loaded);
    if (result == LISSOM_OK) model_.reset(loaded, lissom_model_destroy);
    return result;
  }

  size_t vertex_count() const { return lissom_model_vertex_count(get()); }
  double time_step() const { return lissom_model_time_step(get()); }
  size_t joint_count() const { return lissom_model_joint_count(get()); }
  const char* joint_name(size_t joint) const { return lissom_model_joint_name(get(), joint); }
  size_t coefficient_count() const { return lissom_model_coefficient_count(get()); }
  size_t bone_count() const { return lissom_model_bone_count(get()); }
  const char* bone_name(size_t bone) const { return lissom_model_bone_name(get(), bone); }
  const lissom_model* get() const { return model_.get(); }

 private:
  std::shared_ptr<lissom_model> model_;
};

/// Keeps its model alive. If creation fails, get() is null and every call returns LISSOM_ERROR_ARGUMENT.
class Instance {
 public:
  explicit Instance(Model model) : model_(std::move(model)) {
    lissom_instance* created = nullptr;
    lissom_instance_create(model_.get(), &created);
    instance_.reset(created);
  }

  lissom_result set(lissom_setting setting, double value) { return lissom_set(get(), setting, value); }
  lissom_result set_wind(double x, double y, double z) { return lissom_set_wind(get(), x, y, z); }
  lissom_result set_platform(const lissom_pose* pose, double felt = 0) {
    return lissom_set_platform(get(), pose, felt);
  }
  lissom_result reset(const lissom_pose& pose) { return lissom_reset(get(), &pose); }
  lissom_result teleport(const lissom_pose& pose) { return lissom_teleport(get(), &pose); }
  lissom_result advance(double dt, const lissom_pose& pose) { return lissom_advance(get(), dt, &pose); }
  lissom_result step(const lissom_pose& pose) { return lissom_step(get(), &pose); }
  lissom_result reset_joints(const lissom_pose* world, size_t count) {
    return lissom_reset_joints(get(), world, count);
  }
  lissom_result teleport_joints(const lissom_pose* world, size_t count) {
    return lissom_teleport_joints(get(), world, count);
  }
  lissom_result advance_joints(double dt, const lissom_pose* world, size_t count) {
    return lissom_advance_joints(get(), dt, world, count);
  }
  lissom_result step_joints(const lissom_pose* world, size_t count) {
    return lissom_step_joints(get(), world, count);
  }
  lissom_result decode(const lissom_output& output) const { return lissom_decode(get(), &output); }
  /// Packed x, y, z.
  lissom_result decode(float* positions, size_t vertex_capacity,
                       lissom_space space = LISSOM_SPACE_WORLD) const {
    return decode({positions, nullptr, 0, 0, vertex_capacity, space});
  }
  lissom_result decode_coefficients(float* weights, size_t capacity) const {
    return lissom_decode_coefficients(get(), weights, capacity);
  }
  lissom_result decode_bones(lissom_pose* world, size_t capacity) const {
    return lissom_decode_bones(get(), world, capacity);
  }
  uint32_t status() const { return lissom_status(get()); }
  const Model& model() const { return model_; }
  lissom_instance* get() const { return instance_.get(); }

 private:
  Model model_;
  std::unique_ptr<lissom_instance, void (*)(lissom_instance*)> instance_{nullptr, lissom_instance_destroy};
};

}  // namespace lissom
