#pragma once

#include <span>

#include "deploy/driver/features.h"
#include "deploy/format/model_data.h"
#include "deploy/runtime/kernels.h"

namespace lissom {

struct PackedModel;
struct StepJob;

/// An object that is awake, with what its driver does in the step.
struct DrivenStep {
  const StepJob* job;
  PoseHistory history;
  Coasting coasting;
  Features features;
};

/// What the rest of the runtime needs to know of a kind of dynamics.
struct DynamicsTraits {
  List<float> calm_gain;     // 1 / the size that each latent's move is measured against
  List<float> feature_gain;  // likewise for the driver's inputs
  uint32_t full_detail = 0;  // what LISSOM_SETTING_DETAIL is a share of
  /// An instance that shows at most so many basis vectors takes short cuts that they hardly feel.
  size_t rough_latents = 0;
  bool counts_caught_steps = false;  // so a saved state holds them
  /// In each step. If there are any, its clock counts those, and a frame takes as many as fall in it.
  size_t substeps = 0;
  /// 1/s: damping under which it comes to the same rest, and sooner.
  double calming = 0;
  size_t scratch = 0;       // floats that each instance must keep for it
  List<float> rest_latent;  // if it is not the file's
};

/// How a model's latent is stepped. deploy/dynamics has a type for each kind. Immutable.
class Dynamics {
 public:
  explicit Dynamics(DynamicsTraits own) : traits(std::move(own)) {}
  Dynamics(const Dynamics&) = delete;
  virtual ~Dynamics() = default;

  /// Advances each of at most kGroup objects.
  virtual void integrate(const PackedModel& model, std::span<const StepJob> group) const = 0;
  /// The skeleton is now in the job's pose, with no motion in between.
  virtual void jump(const PackedModel&, const StepJob&) const {}
  /// Moves rows of nodes as their homes move between those skinning matrices. Null is the bind pose.
  virtual void carry(const PackedModel&, float*, const float*, const float*) const {}
  /// Zeroes whatever part of a latent holds speeds.
  virtual void stop(float*) const {}

  const DynamicsTraits traits;
};

/// The kinds that take whole steps, on the driver's features.
class SteppedDynamics : public Dynamics {
 public:
  using Dynamics::Dynamics;

  void integrate(const PackedModel& model, std::span<const StepJob> group) const final;

 private:
  /// One step for each object that is awake.
  virtual void step(const PackedModel& model, std::span<const DrivenStep> group) const = 0;
};

/// The kind that the model's data calls for.
Owned<Dynamics> make_dynamics(const ModelData& data, const Kernels& kernels);

/// The gains of an integrator network for the driver's inputs.
List<float> network_feature_gains(const ModelData& data);

}  // namespace lissom
