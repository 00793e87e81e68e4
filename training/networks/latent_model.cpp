#include "training/networks/latent_model.h"

namespace lissom {
namespace {

Tensor columns(const Tensor& drivers, size_t byte_offset, size_t count) {
  return drivers.narrow(1, static_cast<int64_t>(byte_offset / sizeof(float)), static_cast<int64_t>(count));
}

}  // namespace

Tensor driver_table(const ModelData& model, const std::vector<Clip>& clips,
                    const std::vector<ControlTrack>& controls) {
  std::vector<DriverRow> rows;
  for (size_t i = 0; i < clips.size(); ++i)
    append_driver_rows(model, clips[i], rows, controls.empty() ? ControlTrack{} : controls[i]);
  return to_tensor(reinterpret_cast<const float*>(rows.data()), {std::ssize(rows), kDriverRowValues});
}

Tensor features_of(const Tensor& drivers, Encoding encoding, size_t control_inputs) {
  return columns(drivers, offsetof(DriverRow, features), feature_count(encoding) + control_inputs);
}
Tensor step_frames_of(const Tensor& drivers) {
  return columns(drivers, offsetof(DriverRow, frame), kStepFrameValues);
}
Tensor travel_of(const Tensor& drivers) { return columns(drivers, offsetof(DriverRow, travel), 3); }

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
    : encoding(data.encoding),
      control_inputs(feature_count(data) - feature_count(data.encoding)),
      integrator(data.integrator),
      decoder(data.decoder),
      latent_range(data.latent_range) {
  if (!data.moments.empty()) moments = to_tensor(data.moments).view({std::ssize(data.rest_latent), -1});
}

Tensor LatentModel::integrator_input(const Tensor& last, const Tensor& before, const Tensor& drivers) const {
  const Tensor features = features_of(drivers, encoding, control_inputs);
  if (encoding == Encoding::kWorldAxes) return at::cat({last, before, features}, 1);
  const Tensor one = at::ones({last.size(0), 1}, last.options());
  const Tensor changes = columns(drivers, offsetof(DriverRow, changes), 18).unsqueeze(2);
  const Tensor turned = (changes.narrow(1, 0, 9) * (2 * at::cat({one, last}, 1)).unsqueeze(1))
                            .addcmul_(changes.narrow(1, 9, 9), at::cat({one, before}, 1).unsqueeze(1), -1);
  const Tensor terms = at::cat({turned.flatten(1), features.narrow(1, 0, 3)}, 1);
  return at::cat({(2 * last - before).addmm(terms, moments.t()), features}, 1);
}

}  // namespace lissom
