#include "training/eval/quality.h"

#include "deploy/tools/player.h"
#include "training/subspace/subspace.h"

namespace lissom {

QualityMeter::QualityMeter(const Body& body, const Takes& takes) : weights_(mass_shares(body)) {
  Eigen::VectorXd sum = Eigen::VectorXd::Zero(weights_.size());
  for (const Take& take : takes) {
    for (const auto& frame : take.frames.colwise()) sum += frame.cast<double>();
  }
  mean_pose_ = (sum / static_cast<double>(frame_count(takes))).cast<float>();
}

double QualityMeter::weighted_squares(const Eigen::VectorXf& difference) const {
  return difference.cwiseAbs2().dot(weights_);
}

void QualityMeter::add(const Take& take, size_t frame, std::span<const float> positions) {
  const auto column = static_cast<Eigen::Index>(frame);
  const auto played = Eigen::VectorXf::Map(positions.data(), std::ssize(positions));
  error_ += weighted_squares(played - take.frames.col(column));
  deviation_ += weighted_squares(take.frames.col(column) - mean_pose_);
  if (frame > 0) {
    kinetic_ += weighted_squares(played - previous_);
    simulated_kinetic_ += weighted_squares(take.frames.col(column) - take.frames.col(column - 1));
  }
  previous_ = played;
  ++frames_;
}

Quality QualityMeter::result() const {
  return {std::sqrt(error_ / deviation_), kinetic_ / simulated_kinetic_,
          std::sqrt(deviation_ / static_cast<double>(frames_)), frames_, 0};
}

Quality measure_quality(const Model& model, const Body& body, const Takes& takes) {
  QualityMeter meter(body, takes);
  size_t limited = 0;
  for (const Take& take : takes) {
    limited +=
        play(model, take.poses, LISSOM_SPACE_DRIVER,
             [&](size_t frame, std::span<const float> positions) { meter.add(take, frame, positions); });
  }
  Quality quality = meter.result();
  quality.limited_frames = limited;
  return quality;
}

}  // namespace lissom
