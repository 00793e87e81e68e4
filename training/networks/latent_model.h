#pragma once

#include "datasets/motion_plan.h"
#include "host/driver/driver_rows.h"
#include "training/networks/network.h"

namespace lissom {

/// A tensor of DriverRow, and its groups of columns.
Tensor driver_table(const ModelData& model, const Takes& takes);
Tensor features_of(const Tensor& drivers, const ModelSettings& model);
/// Has no columns for a rigid driver.
Tensor pose_codes_of(const Tensor& drivers, const ModelSettings& model);
Tensor step_frames_of(const Tensor& drivers);
/// Of shape (samples, 3, 3); `offset` is that of a matrix in StepFrame<float>.
Tensor step_matrices_of(const Tensor& drivers, size_t offset);
Tensor travel_of(const Tensor& drivers);
Tensor bdf2_frames_of(const Tensor& drivers, size_t half);
Tensor damping_of(const Tensor& drivers);

Tensor decoder_input(const Tensor& latents, const Tensor& drivers, const ModelSettings& model);

/// The rows' bounding box, with `margin` times its width added on each side.
Range range_of(const Tensor& rows, double margin);

/// hold_within() for a batch.
class SoftRange {
 public:
  SoftRange() = default;
  explicit SoftRange(const Range& range, at::Device device = at::kCPU);
  Tensor hold(const Tensor& values) const;
  Range data() const { return {.low = to_vector(low_), .high = to_vector(high_)}; }

 private:
  Tensor low_, high_;  // undefined when there is no limit
};

/// StrandData on a device.
class StrandTable {
 public:
  StrandTable() = default;
  explicit StrandTable(StrandData data, at::Device device = at::kCPU);

  const StrandData& data() const { return data_; }
  /// coast_nodes(), with a row for each of `strands`.
  Tensor coast(const Tensor& last, const Tensor& before, const Tensor& drivers, const Tensor& strands) const;
  Tensor traits(const Tensor& strands) const { return traits_.index_select(0, strands); }

 private:
  StrandData data_;
  Tensor inertia_, traits_;
};

/// The runtime's latent dynamics in LibTorch, with one row per sample. In a model of strands a sample is of
/// one strand, which `which` names.
struct LatentModel {
  LatentModel() = default;
  explicit LatentModel(const ModelData& data);

  Tensor integrator_input(const Tensor& last, const Tensor& before, const Tensor& drivers,
                          const Tensor& which = {}) const;
  /// The next latent as the network gives it; playback then applies latent_range.
  Tensor predict(const Tensor& last, const Tensor& before, const Tensor& drivers,
                 const Tensor& which = {}) const {
    return integrator.forward(integrator_input(last, before, drivers, which));
  }
  /// The coefficients of latents at the end of the steps that `drivers` describe.
  Tensor decode(const Tensor& latents, const Tensor& drivers) const {
    return decoder.forward(decoder_input(latents, drivers, settings));
  }

  ModelSettings settings;
  Network integrator;
  Network decoder;
  Tensor moments;
  StrandTable strands;
  SoftRange latent_range;
};

}  // namespace lissom
