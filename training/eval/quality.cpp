#include "training/eval/quality.h"

#include "deploy/tools/player.h"
#include "host/driver/skinning.h"
#include "training/eval/export.h"
#include "training/subspace/subspace.h"

namespace lissom {

QualityMeter::QualityMeter(const Body& body, const Takes& takes, Vertices vertices)
    : body_(body),
      embedded_(body.embedding && vertices == Vertices::kVisible),
      weights_(mass_shares(embedded_ ? visible_masses(body) : body.masses)) {
  Eigen::VectorXd sum = Eigen::VectorXd::Zero(weights_.size());
  for (const Take& take : takes) {
    for (size_t frame = 0; frame < take.poses.size(); ++frame) sum += simulated(take, frame).cast<double>();
  }
  mean_pose_ = (sum / static_cast<double>(frame_count(takes))).cast<float>();
}

double QualityMeter::weighted_squares(const Eigen::VectorXf& difference) const {
  return difference.cwiseAbs2().dot(weights_);
}

Eigen::VectorXf QualityMeter::simulated(const Take& take, size_t frame) const {
  if (!embedded_) return take.frames.col(static_cast<Eigen::Index>(frame));
  return body_.show(frame_points(take, frame), take.poses[frame]).reshaped().cast<float>();
}

void QualityMeter::add(const Take& take, size_t frame, std::span<const float> positions) {
  const auto played = Eigen::VectorXf::Map(positions.data(), std::ssize(positions));
  const Eigen::VectorXf truth = simulated(take, frame);
  deviation_ += weighted_squares(truth - mean_pose_);
  series_.errors.push_back(static_cast<float>(std::sqrt(weighted_squares(played - truth))));
  series_.kinetic.push_back(static_cast<float>(frame == 0 ? 0 : weighted_squares(played - previous_)));
  series_.simulated_kinetic.push_back(
      static_cast<float>(frame == 0 ? 0 : weighted_squares(truth - previous_simulated_)));
  previous_ = played;
  previous_simulated_ = truth;
}

Quality QualityMeter::result() const {
  const auto wide = [](const std::vector<float>& values) -> Eigen::VectorXd {
    return Eigen::VectorXf::Map(values.data(), std::ssize(values)).cast<double>();
  };
  Quality quality = series_;
  quality.frames = series_.errors.size();
  quality.relative_error = wide(series_.errors).norm() / std::sqrt(deviation_);
  quality.kinetic_energy_ratio = wide(series_.kinetic).sum() / wide(series_.simulated_kinetic).sum();
  quality.motion_size = std::sqrt(deviation_ / static_cast<double>(quality.frames));
  return quality;
}

Quality measure_quality(const Model& model, const Body& body, const Takes& takes, Vertices vertices) {
  QualityMeter meter(body, takes, vertices);
  size_t limited = 0;
  for (const Take& take : takes) {
    limited +=
        play(model, take.poses, take.controls, LISSOM_SPACE_DRIVER,
             [&](size_t frame, std::span<const float> positions) { meter.add(take, frame, positions); });
  }
  Quality quality = meter.result();
  quality.limited_frames = limited;
  return quality;
}

std::vector<double> errors_by_take(const Quality& quality, const Takes& takes) {
  std::vector<double> errors;
  const float* first = quality.errors.data();
  for (const Take& take : takes) {
    const auto own = Eigen::VectorXf::Map(first, std::ssize(take.poses));
    errors.push_back(std::sqrt(own.cwiseAbs2().mean()) / quality.motion_size);
    first += own.size();
  }
  return errors;
}

Points skinned_shape(const Body& body, const DriverPose& pose) {
  const bool settles = body.vibration && body.vibration->settled.size() > 0;
  return skin_points(*body.visible_rigging, skinning_matrices(*body.visible_rigging, pose),
                     body.show(settles ? body.vibration->settled : body.rest.positions));
}

Quality skinned_quality(const Body& body, const Takes& takes) {
  QualityMeter meter(body, takes, Vertices::kVisible);
  for (const Take& take : takes) {
    for (size_t frame = 0; frame < take.poses.size(); ++frame) {
      const Eigen::VectorXf positions = skinned_shape(body, take.poses[frame]).reshaped().cast<float>();
      meter.add(take, frame, {positions.data(), static_cast<size_t>(positions.size())});
    }
  }
  return meter.result();
}

double twin_error(const Body& body, const Takes& takes, const Takes& twins, Vertices vertices) {
  QualityMeter meter(body, takes, vertices);
  for (const Take& take : takes) {
    const auto twin = std::ranges::find(twins, take.poses, &Take::poses);
    for (size_t frame = 0; twin != twins.end() && frame < take.poses.size(); ++frame) {
      const Eigen::VectorXf positions = meter.simulated(*twin, frame);
      meter.add(take, frame, {positions.data(), static_cast<size_t>(positions.size())});
    }
  }
  return meter.result().relative_error;
}

}  // namespace lissom
