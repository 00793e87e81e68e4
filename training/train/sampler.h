#pragma once

#include "datasets/motion_plan.h"
#include "training/device/replay.h"
#include "training/plan/plan.h"
#include "training/train/skeleton_rows.h"

namespace lissom {

/// Steps to learn from, one per row.
struct Samples {
  Tensor last, before;  // latents
  Tensor next;
  Tensor drivers;
  Tensor exact;          // 1 where `next` is the simulator's answer to this very input, else 0
  Tensor third, fourth;  // the latents before `before`, from draw_with_history() alone

  Samples rows(const Tensor& indices) const;
  Samples part(int64_t first, int64_t count) const;
};

/// Draws the integrator's batches from the simulated takes and from the model's own rollouts.
class Sampler {
 public:
  /// `latents` has a row for each frame of `takes`. `rigging` is null for a rigid driver.
  Sampler(const SamplingPlan& plan, const ModelData& model, const Takes& takes, const Tensor& latents,
          const Takes& practice, const Hardware& hardware, const Rigging* rigging = nullptr);

  const Samples& simulated() const { return simulated_; }
  /// Empty for a rigid driver.
  const SkeletonRows& skeleton() const { return skeleton_; }
  int batch_size() const { return plan_.batch; }
  /// Every driver row that a batch can hold.
  Tensor all_drivers() const;

  /// Replaces the practice samples by fresh rollouts. They show the states that playback really reaches.
  /// It must be the same model at each call.
  void roll_out(const LatentModel& model);
  Samples draw() const;
  /// On the practice motion, two of the model's own steps after a draw(). BDF2 carries the last steps'
  /// accelerations on, so noise must have acted on those.
  Samples draw_with_history(const LatentModel& model) const;

 private:
  /// Fills in walked_ and reach_.
  void walk(const LatentModel& model);

  SamplingPlan plan_;
  Replay walking_;
  Samples simulated_;
  Samples walked_;
  Tensor reach_;  // the squared distance of each of those from their mean
  Samples pool_;
  SkeletonRows skeleton_;
  Tensor practice_drivers_;
  Tensor still_drivers_;  // held at poses from the practice motion
};

}  // namespace lissom
