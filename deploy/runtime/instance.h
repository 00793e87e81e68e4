#pragma once

#include <lissom/lissom.h>

#include <string_view>

#include "deploy/math/normals.h"
#include "deploy/runtime/settled_shape.h"

namespace lissom {

/// lissom_setting documents these.
struct InstanceSettings {
  float weight = 1;
  double teleport_distance = 0;
  double teleport_angle = 1.5707963267948966;
  int max_steps = 0;
  bool sleep = true;
  bool inherit_velocity = true;
  int push_out = 0;
  Controls controls;
};

enum class InstanceStage : uint8_t { kUnplaced, kJustReset, kRunning };

/// All that the dynamics know of the driver at one time. On a skeleton, `frame` has the first joint's place
/// and how it has turned since the bind pose.
struct Placement {
  Pose frame;
  PoseCode code{};
};

/// Only an instance's creation allocates these.
using Latents = std::array<std::vector<float>, 2>;

struct InstanceState {
  Latents latents;                                  // at the last step, and the one before
  std::array<Placement, 3> step_poses;              // at the last three steps, latest first
  std::array<Placement, 2> frame_poses;             // as last given by the caller, and the one before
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
  lissom_model(const lissom::ModelData& data, uint32_t identity);

  lissom::SettledShape settled;
  /// That shape in the driver's frame, for a model along world axes, whose coefficients do not turn with the
  /// driver.
  std::vector<float> rigid_points;
  lissom::SurfaceNormals normals;
  /// On a skeleton, each coefficient has two gains, and (coefficient - center) * gain is a morph target's
  /// weight if it is positive.
  std::vector<float> morph_center, morph_gain;
};

struct lissom_instance {
  const lissom_model* model;
  lissom::InstanceSettings settings;
  lissom::InstanceState state;
  // On a skeleton.
  std::vector<float> posture;  // as last given
  /// The latent that the next step is expected to give. Cloth that trailed its limbs would pass through them,
  /// so decode blends towards this by the phase.
  std::vector<float> ahead;
};

namespace lissom {

inline bool share_a_model(const lissom_instance* const* instances, size_t count) {
  return instances != nullptr &&
         std::all_of(instances, instances + count, [&](const lissom_instance* instance) {
           return instance != nullptr && instance->model == instances[0]->model;
         });
}

// Poses are finite and normalised here. A group is at most kGroup instances of one model.

/// One object's part in a latent step, which ends with the driver at `pose`.
struct StepJob {
  InstanceState* state;
  const Controls* controls;
  Placement pose;
  bool may_sleep;
  float* trial = nullptr;  // if set, it gets the next latent, and the state is left alone
};

/// integrate.cpp
void integrate(const PackedModel& model, std::span<const StepJob> group);
/// At rest at `pose`, with the status of its last step. It reuses the memory of `latents`.
InstanceState settle(const PackedModel& model, const Controls& controls, const Placement& pose,
                     Latents latents);

/// playback.cpp: the clock around those steps.
void reset(lissom_instance& instance, const Placement& pose);
void teleport(lissom_instance& instance, const Placement& pose);
void step(lissom_instance& instance, const Placement& pose);
void advance(std::span<lissom_instance* const> group, double dt, const Placement* poses);

/// decode.cpp
void decode(std::span<const lissom_instance* const> group, const lissom_output* outputs);
/// The decoder's outputs, for the shape that is shown at the instances' weights. Not for strands.
void decode_coefficients(std::span<const lissom_instance* const> group, Activations* values);
/// Sets all of `job` but its transforms, capsules and output.
void load_shape_job(const lissom_instance& instance, const PackedShape& shape,
                    const Activations& coefficients, ShapeJob& job);

/// decode_bones.cpp: for a model that has some.
void decode_bones(const lissom_instance& instance, lissom_pose* world);

/// saved_state.cpp
size_t saved_state_size(const PackedModel& model);
void save_state(const lissom_instance& instance, char* bytes);
lissom_result restore_state(lissom_instance& instance, std::string_view bytes);

}  // namespace lissom
