#pragma once

#include <lissom/lissom.h>

#include <span>
#include <string_view>

#include "deploy/math/normals.h"
#include "deploy/runtime/detail.h"
#include "deploy/runtime/pose_filter.h"
#include "deploy/runtime/ride.h"
#include "deploy/runtime/settled_shape.h"

namespace lissom {

/// lissom_setting documents these.
struct InstanceSettings {
  float weight = 1;
  JumpLimits teleport;
  int max_steps = 0;
  bool sleep = true;
  bool inherit_velocity = true;
  int push_out = 0;
  Controls controls;  // with the wind in the model's axes
  double scale = 1;
  FilterSettings filter;
  uint32_t detail = 0;  // basis vectors, or strands
  double update_rate = 0;
  lissom_axes axes = LISSOM_AXES_MODEL;
  std::optional<Platform> platform;
};

enum class InstanceStage : uint8_t { kUnplaced, kJustReset, kRunning };

/// Only an instance's creation allocates these.
using Latents = std::array<List<float>, 2>;

/// That of the dynamics. Its poses are the felt ones.
struct InstanceState {
  Latents latents;                                  // at the last step, and the one before
  std::array<Placement, 3> step_poses;              // at the last three steps, latest first
  std::array<Placement, 2> frame_poses;             // at the last update, and the one before
  double frame_dt = 0;                              // s between frame_poses; 0 if there is only one
  double phase = 0;                                 // time since the last step, in steps, from 0 to 1
  double shown = 1;                                 // decode blends from latents[1] at 0 to latents[0] at 1
  std::array<float, kMaxFeatures> calm_features{};  // the driver input that calm_steps is counted under
  uint32_t calm_steps = 0;
  uint32_t caught_steps = 0;  // for which a coarse body has seemed so, and then been freed
  uint32_t status = 0;
  InstanceStage stage = InstanceStage::kUnplaced;
};

}  // namespace lissom

struct lissom_model : lissom::PackedModel {
  lissom_model(const lissom::ModelData& data, uint32_t identity);

  lissom::SettledShape settled;
  lissom::List<float> usual_settled;  // its coefficients or nodes at the usual stiffness; none with strands
  /// That shape in the driver's frame, for a model along world axes, whose coefficients do not turn with the
  /// driver.
  lissom::List<float> rigid_points;
  lissom::SurfaceNormals normals;
  /// On a skeleton, each coefficient has two gains. Its excess over the settled one, times a gain, is a morph
  /// target's weight if it is positive.
  lissom::List<float> morph_gain;
};

/// A pose goes from `given` through `ride` and `filter` to the dynamics, whose shape is drawn on `given`.
struct lissom_instance {
  const lissom_model* model;
  lissom::InstanceSettings settings;
  lissom::Placement given;  // in the model's axes
  lissom::Detail detail;
  lissom::Glide glide;
  lissom::Ride ride;
  lissom::Controls felt_controls;
  lissom::InstanceState state;
  lissom::List<float> glide_ends;  // the coefficients that it began at, and then those that it is aimed at
  // On a skeleton.
  lissom::List<float> matrices;  // as last given, at the model's scale
  /// The latent that the next step is expected to give. Cloth that trailed its limbs would pass through them,
  /// so decode blends towards this by the phase.
  lissom::List<float> ahead;
  lissom::Aligned<float> scratch;
  lissom::PoseFilter filter;  // last, because most instances never read beyond its settings
};

namespace lissom {

inline bool share_a_model(const lissom_instance* const* instances, size_t count) {
  return instances != nullptr &&
         std::all_of(instances, instances + count, [&](const lissom_instance* instance) {
           return instance != nullptr && instance->model == instances[0]->model;
         });
}

/// The weight in force, which fades out with the last of the detail.
inline float shown_weight(const lissom_instance& instance) {
  return instance.settings.weight * instance.detail.share_of(0);
}

// Poses are finite and normalised here. A group is at most kGroup instances of one model.

/// One object's part in a latent step, which ends with the driver at `pose`.
struct StepJob {
  InstanceState* state;
  const Controls* controls;
  Placement pose;
  bool may_sleep;
  const Detail* detail = nullptr;  // of strands; all of them if it is null
  float* trial = nullptr;          // if set, it gets the next latent, and the state is left alone

  // For dynamics that have substeps.
  size_t substeps = 0;
  const float* matrices = nullptr;  // as last given; null for the bind pose
  PoseCode filtered{};              // what the filter has added to their code
  float ahead = 0;  // the share of the way from the last substep to those that comes after these substeps
  float* scratch = nullptr;
};

/// With all that the instance itself supplies.
inline StepJob job_of(lissom_instance& instance, const Placement& pose, bool may_sleep) {
  return {.state = &instance.state,
          .controls = &instance.felt_controls,
          .pose = pose,
          .may_sleep = may_sleep,
          .detail = &instance.detail,
          .substeps = instance.model->dynamics->traits.substeps,
          .matrices = instance.matrices.data(),
          .scratch = instance.scratch.data()};
}

/// integrate.cpp: at rest in the job's pose, with the status of its last step. It reuses the memory of
/// `latents`.
InstanceState settle(const PackedModel& model, StepJob job, Latents latents);

/// One object's part in an update of the dynamics, which ends with the felt driver at `pose`.
struct Update {
  lissom_instance* instance;
  double dt;
  Placement pose;
  uint32_t status;  // what was met on the way here
};

/// playback.cpp: the clock around those steps.
void carry(InstanceState& state, const Carry& along);
/// Forgets the driver's past, and stops the object in its current shape.
void restart(InstanceState& state, const Placement& pose);
void step_once(lissom_instance& instance, const Placement& pose);
void update(std::span<const Update> group);

/// driving.cpp: from the poses that the game gives to those updates.
/// Brings the ride into line with the settings' platform, with no jolt.
void adjust_ride(lissom_instance& instance);
void reset(lissom_instance& instance, const Placement& pose);
void teleport(lissom_instance& instance, const Placement& pose);
void step(lissom_instance& instance, const Placement& pose);
/// True if that fills in an update, which the caller then owes.
bool advance(lissom_instance& instance, double dt, const Placement& pose, Update& due);

/// coefficients.cpp
void blend_latents(const lissom_instance& instance, float* shown);
/// The decoder's outputs, for the shape that is shown at the instances' weights. Not for strands.
void decode_coefficients(std::span<const lissom_instance* const> group, Activations* values);
/// Begins a glide at what is shown now; and aims it, once the dynamics are up to date.
void begin_glide(lissom_instance& instance, double duration);
void aim_glides(std::span<const Update> group);

/// decode.cpp
void decode(std::span<const lissom_instance* const> group, const lissom_output* outputs);
/// Sets all of `job` but its transforms, capsules and output.
void load_shape_job(const lissom_instance& instance, const PackedShape& shape,
                    const Activations& coefficients, ShapeJob& job);

/// decode_nodes.cpp: for a node model.
using NodeRows = std::array<float, 3 * (kMaxNodeCount + kMaxLanes)>;
/// The nodes as they are shown, measured from `origin`.
void show_nodes(const lissom_instance& instance, const List<float>& origin, NodeRows& shown);
/// As load_shape_job().
void load_node_job(const lissom_instance& instance, const PackedShape& shape, NodeRows& shown, ShapeJob& job);
/// Their glide is of the nodes carried to the bind pose, so that they keep up with the limbs. These set its
/// ends.
void begin_node_glide(lissom_instance& instance);
void aim_node_glide(lissom_instance& instance, double seconds_ahead);
/// Measured from the settled shape.
void decode_node_coefficients(const lissom_instance& instance, Activations& values);

/// decode_bones.cpp: for a model that has some.
void decode_bones(const lissom_instance& instance, lissom_pose* world);

/// saved_state.cpp
size_t saved_state_size(const lissom_model& model);
void save_state(const lissom_instance& instance, char* bytes);
lissom_result restore_state(lissom_instance& instance, std::string_view bytes);

}  // namespace lissom
