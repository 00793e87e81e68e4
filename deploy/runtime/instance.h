#pragma once

#include <lissom/lissom.h>

#include <string_view>

#include "deploy/runtime/packed_model.h"

namespace lissom {

/// lissom_setting documents these.
struct InstanceSettings {
  float weight = 1;
  double teleport_distance = 0;
  double teleport_angle = 1.5707963267948966;
  int max_steps = 8;
  bool sleep = true;
  bool inherit_velocity = true;
  Controls controls = {};
};

enum class InstanceStage : uint8_t { kUnplaced, kJustReset, kRunning };

struct InstanceState {
  std::array<Latent, 2> latents{};                  // at the last step, and the one before
  std::array<Pose, 3> step_poses;                   // at the last three steps, latest first
  std::array<Pose, 2> frame_poses;                  // as last given by the caller, and the one before
  double frame_dt = 0;                              // s between frame_poses; 0 if there is only one
  double phase = 0;                                 // time since the last step, in steps, from 0 to 1
  double shown = 1;                                 // decode blends from latents[1] at 0 to latents[0] at 1
  std::array<float, kMaxFeatures> calm_features{};  // the driver input that calm_steps is counted under
  uint32_t calm_steps = 0;
  uint32_t status = 0;
  InstanceStage stage = InstanceStage::kUnplaced;
};

}  // namespace lissom

struct lissom_model : lissom::PackedModel {
  using PackedModel::PackedModel;
};

struct lissom_instance {
  const lissom::PackedModel* model;
  lissom::InstanceSettings settings;
  lissom::InstanceState state;
};

namespace lissom {

// Poses are finite and normalised here. A group is at most kGroup instances of one model.

/// integrate.cpp: one latent step for each instance, ending with the driver at its pose.
void integrate(std::span<lissom_instance* const> group, const Pose* poses, bool may_sleep);

/// playback.cpp: the clock around those steps.
void reset(lissom_instance& instance, const Pose& pose);
void teleport(lissom_instance& instance, const Pose& pose);
void step(lissom_instance& instance, const Pose& pose);
void advance(std::span<lissom_instance* const> group, double dt, const Pose* poses);

/// decode.cpp
void decode(std::span<const lissom_instance* const> group, const lissom_output* outputs);

/// saved_state.cpp
size_t saved_state_size(const PackedModel& model);
void save_state(const lissom_instance& instance, char* bytes);
lissom_result restore_state(lissom_instance& instance, std::string_view bytes);

}  // namespace lissom
