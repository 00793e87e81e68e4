#pragma once

#include "datasets/motion_plan.h"
#include "host/driver/driver_rows.h"
#include "training/networks/network.h"

namespace lissom {

/// A tensor of DriverRow, and its groups of columns.
Tensor driver_table(const ModelData& model, const Takes& takes);
Tensor features_of(const Tensor& drivers, const ModelSettings& model);
Tensor step_frames_of(const Tensor& drivers);
/// Of shape (samples, 3, 3); `offset` is that of a matrix in StepFrame<float>.
Tensor step_matrices_of(const Tensor& drivers, size_t offset);
Tensor travel_of(const Tensor& drivers);

/// The rows' bounding box, with `margin` times its width added on each side.
Range range_of(const Tensor& rows, double margin);

/// hold_within() for a batch.
class SoftRange {
 public:
  SoftRange() = default;
  explicit SoftRange(const Range& range, at::Device device = at::kCPU);
  Tensor hold(const Tensor& values) const;

 private:
  Tensor low_, high_;  // undefined when there is no limit
};

/// A first-order network's latent dynamics in LibTorch, with one row per sample.
struct LatentModel {
  LatentModel() = default;
  explicit LatentModel(const ModelData& data);

  Tensor integrator_input(const Tensor& last, const Tensor& before, const Tensor& drivers) const;
  /// The next latent as the network gives it; playback then applies latent_range.
  Tensor predict(const Tensor& last, const Tensor& before, const Tensor& drivers) const {
    return integrator.forward(integrator_input(last, before, drivers));
  }

  ModelSettings settings;
  Network integrator;
  Network decoder;
  Tensor moments;
  SoftRange latent_range;
};

}  // namespace lissom
