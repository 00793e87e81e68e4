#include "training/networks/latent_model.h"

namespace lissom {
namespace {

Tensor columns(const Tensor& drivers, size_t byte_offset, size_t count) {
  return drivers.narrow(1, static_cast<int64_t>(byte_offset / sizeof(float)), static_cast<int64_t>(count));
}

}  // namespace

Tensor driver_table(const ModelData& model, const Takes& takes) {
  std::vector<DriverRow> rows;
  for (const Take& take : takes)
    std::ranges::copy(driver_rows(model, take.poses, take.controls), std::back_inserter(rows));
  return to_tensor(reinterpret_cast<const float*>(rows.data()), {std::ssize(rows), kDriverRowValues});
}

Tensor features_of(const Tensor& drivers, const ModelSettings& model) {
  return columns(drivers, offsetof(DriverRow, features), FeatureLayout(model).size());
}
Tensor step_frames_of(const Tensor& drivers) {
  return columns(drivers, offsetof(DriverRow, frame), kStepFrameValues);
}
Tensor step_matrices_of(const Tensor& drivers, size_t offset) {
  return columns(drivers, offsetof(DriverRow, frame) + offset, 9).reshape({-1, 3, 3});
}
Tensor travel_of(const Tensor& drivers) { return columns(drivers, offsetof(DriverRow, travel), 3); }

Range range_of(const Tensor& rows, double margin) {
  const Tensor low = rows.amin(0);
  const Tensor high = rows.amax(0);
  const Tensor extra = margin * (high - low) + 1e-6;
  return {.low = to_vector(low - extra), .high = to_vector(high + extra)};
}

SoftRange::SoftRange(const Range& range, at::Device device) {
  if (range.low.empty()) return;
  low_ = to_tensor(range.low).to(device);
  high_ = to_tensor(range.high).to(device);
}

Tensor SoftRange::hold(const Tensor& values) const {
  if (!low_.defined()) return values;
  const Tensor inside = values.clamp(low_, high_);
  const Tensor slack = kRangeSlack * (high_ - low_);
  const Tensor excess = values - inside;
  return inside + slack * excess / (slack + excess.abs() + 1e-30);
}

LatentModel::LatentModel(const ModelData& data)
    : settings(data), integrator(data.integrator), decoder(data.decoder), latent_range(data.latent_range) {
  if (!data.moments.empty()) moments = to_tensor(data.moments).view({std::ssize(data.rest_latent), -1});
}

Tensor LatentModel::integrator_input(const Tensor& last, const Tensor& before, const Tensor& drivers) const {
  const Tensor features = features_of(drivers, settings);
  if (settings.encoding == Encoding::kWorldAxes) return at::cat({last, before, features}, 1);
  const Tensor one = at::ones({last.size(0), 1}, last.options());
  const Tensor to_last = columns(drivers, offsetof(DriverRow, changes.last), 9).unsqueeze(2);
  const Tensor to_before = columns(drivers, offsetof(DriverRow, changes.before), 9).unsqueeze(2);
  const Tensor turned = (to_last * (2 * at::cat({one, last}, 1)).unsqueeze(1))
                            .addcmul_(to_before, at::cat({one, before}, 1).unsqueeze(1), -1);
  const Tensor shift = features.narrow(1, FeatureLayout::kShift.first, FeatureLayout::kShift.count);
  const Tensor terms = at::cat({turned.flatten(1), shift}, 1);
  return at::cat({(2 * last - before).addmm(terms, moments.t()), features}, 1);
}

}  // namespace lissom
