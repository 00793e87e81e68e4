#include "deploy/io/rate_writer.h"

namespace lissom {

RateWriter::RateWriter(const std::filesystem::path& path, const PoseTrack& track, double step,
                       double interval, size_t vertices, Skinning skinning)
    : poses_(resample(track, interval)),
      steps_per_sample_(interval / step),
      file_(path, poses_.size(), vertices),
      skinning_(std::move(skinning)),
      before_(3 * vertices),
      world_(3 * vertices) {}

double RateWriter::time_of(size_t sample) const {
  const double time = static_cast<double>(sample) * steps_per_sample_;
  return std::abs(time - std::round(time)) < 1e-6 ? std::round(time) : time;
}

void RateWriter::extend(Clip& steps, ControlTrack& controls) const {
  const double beyond = time_of(frames() - 1) - static_cast<double>(steps.size() - 1);
  if (beyond <= 0) return;
  // The last sample's own time may be rounded by a share of the interval, which can be several steps.
  const DriverPose last = steps.back();
  for (int extra = 1; extra - 1 < beyond; ++extra)
    steps.push_back(last.towards(poses_.back(), extra / beyond));
  if (!controls.empty()) controls.resize(steps.size(), Controls(controls.back()));
}

void RateWriter::add(std::span<const float> positions, const DriverPose& step_pose) {
  std::vector<float> shape(positions.begin(), positions.end());
  if (skinning_) std::ranges::transform(shape, skinning_(step_pose), shape.begin(), std::minus{});
  const auto now = static_cast<double>(steps_++);
  for (; written_ < frames() && time_of(written_) <= now; ++written_) {
    const double back = now - time_of(written_);
    const Pose& pose = poses_[written_].frame();
    const Rotation rotation = to_matrix(pose.rotation);
    const std::vector<float> skinned = skinning_ ? skinning_(poses_[written_]) : std::vector<float>();
    for (size_t first = 0; first < shape.size(); first += 3) {
      Triple sum = pose.position;
      for (size_t j = 0; j < 3; ++j) {
        sum = added(
            sum, {rotation[j], rotation[3 + j], rotation[6 + j]},
            (1 - back) * shape[first + j] + back * before_[first + j] + (skinning_ ? skinned[first + j] : 0));
      }
      std::ranges::transform(sum, &world_[first], [](double value) { return static_cast<float>(value); });
    }
    file_.append(world_);
  }
  before_ = std::move(shape);
}

}  // namespace lissom
