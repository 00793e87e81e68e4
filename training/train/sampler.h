#pragma once

#include "datasets/motion_plan.h"
#include "training/device/replay.h"
#include "training/networks/latent_model.h"
#include "training/plan/network_plan.h"

namespace lissom {

/// Steps to learn from, one per row.
struct Samples {
  Tensor last, before;  // latents
  Tensor next;
  Tensor drivers;
  Tensor exact;  // 1 where `next` is the simulator's answer to this very input, else 0

  Samples rows(const Tensor& indices) const;
  Samples part(int64_t first, int64_t count) const;
};

/// Draws the integrator's batches from the simulated takes and from the model's own rollouts.
class Sampler {
 public:
  /// `latents` has a row for each frame of `takes`.
  Sampler(const SamplingPlan& plan, const ModelData& model, const Takes& takes, const Tensor& latents,
          const Takes& practice, const Hardware& hardware);

  const Samples& simulated() const { return simulated_; }
  /// Every driver row that a batch can hold.
  Tensor all_drivers() const;

  /// Replaces the practice samples by fresh rollouts. They show the states that playback really reaches.
  /// It must be the same model at each call.
  void roll_out(const LatentModel& model);
  Samples draw() const;

 private:
  /// Fills in walked_ and reach_.
  void walk(const LatentModel& model);

  SamplingPlan plan_;
  Replay walking_;
  Samples simulated_;
  Samples walked_;
  Tensor reach_;  // the squared distance of each of those from their mean
  Samples pool_;
  Tensor practice_drivers_;
  Tensor still_drivers_;  // held at poses from the practice motion
};

}  // namespace lissom
