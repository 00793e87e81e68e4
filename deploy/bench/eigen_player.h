#pragma once

#include <Eigen/Core>

#include "deploy/driver/features.h"

namespace lissom {

/// The peer to beat: a kWorldAxes model's networks and basis in Eigen float32, with no allocation per frame.
/// It stops at the decoded shape, without the runtime's move into world space.
class EigenPlayer {
 public:
  explicit EigenPlayer(const ModelData& model);
  const Eigen::VectorXf& frame(const Pose& pose);

 private:
  struct Layer {
    Eigen::MatrixXf weights;
    Eigen::VectorXf bias, output;
    bool swish, residual;
  };
  static std::vector<Layer> layers_of(const NetworkData& network);
  static const Eigen::VectorXf& run(std::vector<Layer>& layers, const Eigen::VectorXf& input);

  std::vector<Layer> integrator_, decoder_;
  Eigen::MatrixXf basis_;
  Eigen::VectorXf mean_, input_, shape_;
  PoseHistory poses_;
};

}  // namespace lissom
