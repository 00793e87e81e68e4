#include "training/eval/agreement.h"

#include "deploy/runtime/instance.h"
#include "deploy/tools/player.h"
#include "training/networks/latent_model.h"
#include "training/networks/threads.h"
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
  const LatentModel reference(model);
  const SoftRange coefficient_range(model.coefficient_range);
  const Tensor mean = to_tensor(model.mean);
  const Tensor basis = to_tensor(model.basis).view({mean.numel(), -1});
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
      const auto latent = [&](size_t age) {
        return to_tensor(instance.get()->state.latents[age].data(), {1, std::ssize(model.rest_latent)});
      };
      const Tensor driver = to_tensor(reinterpret_cast<const float*>(&rows[frame]), {1, kDriverRowValues});
      const Tensor next = reference.latent_range.hold(reference.predict(latent(0), latent(1), driver));
      const Tensor shape = at::linear(coefficient_range.hold(reference.decoder.forward(next)), basis, mean);
      Eigen::VectorXf expected = Eigen::VectorXf::Map(shape.const_data_ptr<float>(), shape.numel());
      finish_shape(model, rows[frame].frame, expected);

      set_controls(instance, model.controls.at(take.controls, frame));
      step_to(instance, take.poses[frame]);
      instance.decode(played.data(), model.vertices(), LISSOM_SPACE_DRIVER);
      const double distance = std::sqrt((played - expected).cwiseAbs2().dot(weights));
      if (!(distance <= largest)) largest = distance;
    }
  }
  return largest;
}

}  // namespace lissom
