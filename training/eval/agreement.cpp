#include "training/eval/agreement.h"

#include "deploy/runtime/instance.h"
#include "deploy/runtime/packed_shape.h"
#include "deploy/tools/player.h"
#include "training/networks/latent_model.h"
#include "training/networks/threads.h"
#include "training/nodes/reel_tables.h"
#include "training/subspace/subspace.h"

namespace lissom {
namespace {

/// From the linear layer's output to positions in the driver's frame.
void finish_shape(const ModelData& model, const StepFrame<float>& frame, Eigen::VectorXf& shape) {
  Vec3<float>* points = as_vec3(shape);
  for (size_t i = 0; i < model.link_lengths.size(); ++i) {
    Vec3<float>& point = points[model.links[2 * i]];
    point = points[model.links[2 * i + 1]] + restored_edge({.length = model.link_lengths[i]}, point);
  }
  for (size_t v = 0; v < model.vertices(); ++v) points[v] = times(frame.current, points[v]);
  if (!model.anchors.empty()) shape += Eigen::VectorXf::Map(model.anchors.data(), shape.size());
}

}  // namespace

double largest_step_disagreement(const ModelData& model, const Body& body, const Takes& takes) {
  const SerialLibTorch serial;
  const at::NoGradGuard no_grad;
  const LatentModel dynamics(model);
  const SoftRange coefficient_range(model.coefficient_range);
  const Tensor mean = to_tensor(model.mean), basis = to_tensor(model.basis).view({mean.numel(), -1});
  const Model runtime = load_model(model, Precision::kHalf);
  const Eigen::VectorXf weights = mass_shares(body);
  Eigen::VectorXf played(weights.size());
  double largest = 0;
  for (const Take& take : takes) {
    const std::vector<DriverRow> rows = driver_rows(model, take.poses, take.controls);
    Instance instance(runtime);
    set_controls(instance, model.controls.at(take.controls, 0));
    step_to(instance, take.poses.front());
    for (size_t frame = 1; frame < rows.size(); ++frame) {
      const auto& [last, before] = instance.get()->state.latents;
      const Tensor next = dynamics.latent_range.hold(
          dynamics.predict(to_tensor(last).unsqueeze(0), to_tensor(before).unsqueeze(0),
                           to_tensor(reinterpret_cast<const float*>(&rows[frame]), {1, kDriverRowValues})));
      const Tensor shape = at::linear(coefficient_range.hold(dynamics.decoder.forward(next)), basis, mean);
      Eigen::VectorXf expected = Eigen::VectorXf::Map(shape.const_data_ptr<float>(), shape.numel());
      finish_shape(model, rows[frame].frame, expected);

      set_controls(instance, model.controls.at(take.controls, frame));
      step_to(instance, take.poses[frame]);
      decode_to(instance, LISSOM_SPACE_DRIVER, {played.data(), 3 * model.vertices()});
      const double distance = std::sqrt((played - expected).cwiseAbs2().dot(weights));
      if (std::isnan(distance)) return distance;
      largest = std::max(largest, distance);
    }
  }
  return largest;
}

double largest_node_disagreement(const ModelData& model, const NodeBody& nodes,
                                 const std::vector<float>& laws, const Take& take) {
  const ReelTables reels = make_reels(model, nodes, {take});
  const Eigen::Index count = std::ssize(nodes.near_ends);
  Eigen::Matrix3Xf states(3, 2 * count * reels.length);
  const int64_t slot = 0;
  simd_node_backend(nodes)->run({.kind = Lesson::kPlay},
                                {.length = reels.length,
                                 .spacing = 1,
                                 .drives = reels.drives.data(),
                                 .features = reels.features.data(),
                                 .states = states.data()},
                                {.samples = 1, .slots = &slot, .laws = laws.data()}, nullptr);
  const auto shares = Eigen::VectorXf::Map(nodes.shares.data(), nodes.free_count);
  float largest = 0;
  step_through(
      load_model(model, Precision::kHalf), Clip(take.poses.begin(), take.poses.begin() + reels.used[0]),
      take.controls, [&](size_t frame, const Instance& instance) {
        const auto expected = states.middleCols(2 * count * static_cast<Eigen::Index>(frame), 2 * count);
        auto played = Eigen::MatrixXf::Map(instance.get()->state.latents[0].data(),
                                           static_cast<Eigen::Index>(node_stride(model.nodes)), 6)
                          .topRows(count);
        const Eigen::VectorXf squares =
            (played.leftCols(3) - expected.leftCols(count).transpose()).rowwise().squaredNorm();
        // Training neither stops nor frees the nodes.
        if (frame > 0 && instance.status() == 0)
          largest = std::max(largest, squares.head(nodes.free_count).dot(shares));
        played << expected.leftCols(count).transpose(), expected.rightCols(count).transpose();
      });
  return std::sqrt(largest);
}

}  // namespace lissom
