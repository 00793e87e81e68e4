#include "deploy/bench/eigen_player.h"

namespace lissom {
namespace {

Eigen::MatrixXf from_rows(const std::vector<float>& values, size_t rows) {
  const auto height = static_cast<Eigen::Index>(rows);
  return Eigen::MatrixXf::Map(values.data(), std::ssize(values) / height, height).transpose();
}

}  // namespace

EigenPlayer::EigenPlayer(const ModelData& model)
    : integrator_(layers_of(model.integrator)),
      decoder_(layers_of(model.decoder)),
      basis_(from_rows(model.basis, model.mean.size())),
      mean_(from_rows(model.mean, model.mean.size())),
      input_(Eigen::VectorXf::Zero(integrator_.front().weights.cols())) {}

std::vector<EigenPlayer::Layer> EigenPlayer::layers_of(const NetworkData& network) {
  std::vector<Layer> layers;
  for (const LayerData& layer : network.layers) {
    const size_t rows = layer.bias.size();
    layers.push_back({.weights = from_rows(layer.weights, rows),
                      .bias = from_rows(layer.bias, rows),
                      .swish = layer.swish,
                      .residual = layer.residual});
  }
  return layers;
}

const Eigen::VectorXf& EigenPlayer::run(std::vector<Layer>& layers, const Eigen::VectorXf& input) {
  const Eigen::VectorXf* values = &input;
  for (Layer& layer : layers) {
    layer.output = layer.bias;
    layer.output.noalias() += layer.weights * *values;
    if (layer.swish) layer.output.array() /= 1 + (-layer.output.array()).exp();
    if (layer.residual) layer.output += *values;
    values = &layer.output;
  }
  return *values;
}

const Eigen::VectorXf& EigenPlayer::frame(const Pose& pose) {
  const Eigen::Index size = integrator_.back().bias.size();
  poses_ = {pose, poses_[0], poses_[1], poses_[2]};
  const Features features =
      driver_features({.encoding = Encoding::kWorldAxes}, poses_, {}, Coasting({}, {}, 0));
  std::copy_n(features.values.begin(), kWorldAxesFeatures, &input_[2 * size]);
  const Eigen::VectorXf& latent = run(integrator_, input_);
  input_.segment(size, size) = input_.head(size);
  input_.head(size) = latent;
  shape_ = mean_;
  shape_.noalias() += basis_ * run(decoder_, latent);
  return shape_;
}

}  // namespace lissom
