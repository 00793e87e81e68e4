#include "training/nodes/node_morphs.h"

#include <Eigen/Eigenvalues>

#include "deploy/runtime/instance.h"
#include "deploy/tools/player.h"
#include "training/nodes/node_store.h"

namespace lissom {

Eigen::VectorXd shown_nodes(const Instance& instance, const std::vector<float>& origin) {
  NodeRows shown;
  show_nodes(*instance.get(), origin, shown);
  const Eigen::Index stride = std::ssize(instance.get()->model->node_rest) / 3;
  return Eigen::MatrixX3f::Map(shown.data(), stride, 3)
      .topRows(stride - kMaxLanes)
      .transpose()
      .cast<double>()
      .reshaped();
}

void fit_node_morphs(const Takes& clips, ModelData& model) {
  constexpr size_t kMostFrames = 4000;
  constexpr double kLeftOut = 0.015;  // of the nodes' motion
  // The nodes hold on motion that is far stronger than the clips', and a weight past 1 would be cut off.
  constexpr double kHeadroom = 2, kLeastReach = 0.1;
  const Model runtime = load_model(model, Precision::kHalf);
  const size_t stride = frame_count(clips) / kMostFrames + 1;
  Eigen::MatrixXd frames(model.nodes.rest.size(), frame_count(clips) / stride + clips.size());
  Eigen::Index count = 0;
  for (const Take& clip : clips) {
    step_through(runtime, clip.poses, clip.controls, [&](size_t frame, const Instance& instance) {
      if (frame % stride == 0)
        frames.col(count++) = shown_nodes(instance, runtime.get()->settled.usual_latent());
    });
  }
  frames.conservativeResize(Eigen::NoChange, count);
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(frames * frames.transpose());
  const Eigen::VectorXd squares = solver.eigenvalues().reverse();
  Eigen::Index size = 1;
  while (size < std::min<Eigen::Index>(kMaxMorphVectors, squares.size()) &&
         squares.tail(squares.size() - size).sum() > kLeftOut * kLeftOut * squares.sum())
    ++size;
  const Eigen::MatrixXd vectors = solver.eigenvectors().rowwise().reverse().leftCols(size);
  const Eigen::VectorXd furthest = (vectors.transpose() * frames).cwiseAbs().rowwise().maxCoeff();
  const Eigen::VectorXd reach = kHeadroom * furthest.cwiseMax(kLeastReach * furthest.maxCoeff() + 1e-6);
  model.nodes.morphs.assign(vectors.data(), vectors.data() + vectors.size());
  model.coefficient_range.high.assign(reach.begin(), reach.end());
  model.coefficient_range.low.clear();
  for (const float high : model.coefficient_range.high) model.coefficient_range.low.push_back(-high);
}

RowMatrix morph_basis(const ModelData& model) {
  const WeightRows weights = vertex_weights(model);
  RowMatrix basis(3 * weights.rows(), model.nodes.morph_count());
  for (Eigen::Index i = 0; i < basis.cols(); ++i) {
    const auto nodes =
        Eigen::Matrix3Xf::Map(&model.nodes.morphs[i * model.nodes.rest.size()], 3, weights.cols());
    basis.col(i) = Eigen::Matrix3Xf(nodes * weights.transpose()).reshaped();
  }
  return basis;
}

}  // namespace lissom
