#include "training/eval/quality.h"

#include <ATen/ops/arange.h>

#include "deploy/runtime/instance.h"
#include "deploy/tools/player.h"
#include "host/driver/skinning.h"
#include "training/networks/coarse_op.h"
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

/// One step and its linear decoding, as training computes them.
class ReferenceStep {
 public:
  ReferenceStep(const ModelData& model, const Takes& takes)
      : dynamics_(model),
        strands_(at::arange(static_cast<int64_t>(model.strands.count))),
        coefficient_range_(model.coefficient_range),
        mean_(to_tensor(model.mean)),
        basis_(to_tensor(model.basis)),
        guides_(to_tensor(std::vector<float>(model.guides.begin(), model.guides.end())).to(at::kLong)) {
    const CoarseData& coarse = model.coarse;
    if (coarse.empty()) return;
    cells_.emplace(coarse, std::make_shared<std::vector<CoarseStep>>(coarse_steps(model, takes)));
    cell_weights_ = {to_tensor(coarse.edges), to_tensor(coarse.laws), to_tensor(coarse.response)};
  }

  /// `frame` counts through all the takes.
  Eigen::VectorXf operator()(const Latents& latents, const DriverRow& row, int64_t frame) {
    const Tensor driver = to_tensor(reinterpret_cast<const float*>(&row), {1, kDriverRowValues});
    const Tensor next = step(latents, driver, frame);
    const Tensor shape = mean_ + displacement(next, driver).flatten();
    return Eigen::VectorXf::Map(shape.const_data_ptr<float>(), shape.numel());
  }

 private:
  /// Gives the decoder's input.
  Tensor step(const Latents& latents, const Tensor& driver, int64_t frame) {
    const int64_t rows = std::max<int64_t>(strands_.numel(), 1);
    const Tensor last = to_tensor(latents[0]).view({rows, -1});
    const SoftRange& range = dynamics_.latent_range;
    if (cells_)
      return range.hold((*cells_)(cell_weights_, last, at::zeros({1, 1}, at::kLong) + frame)[0])
          .chunk(2, 1)[0];
    return range.hold(
        dynamics_.predict(last, to_tensor(latents[1]).view({rows, -1}), driver.expand({rows, -1}), strands_));
  }

  Tensor displacement(const Tensor& latent, const Tensor& driver) const {
    const int64_t vertices = mean_.numel() / 3;
    if (strands_.numel() > 0)
      return basis_.view({vertices, 1, -1}).bmm(latent.index_select(0, guides_).view({vertices, -1, 3}));
    return at::linear(coefficient_range_.hold(dynamics_.decode(latent, driver)),
                      basis_.view({3 * vertices, -1}));
  }

  LatentModel dynamics_;
  Tensor strands_;
  SoftRange coefficient_range_;
  Tensor mean_, basis_, guides_;
  std::optional<CoarseOp> cells_;
  std::vector<Tensor> cell_weights_;
};

}  // namespace

double largest_step_disagreement(const ModelData& model, const Body& body, const Takes& takes) {
  const SerialLibTorch serial;
  const at::NoGradGuard no_grad;
  ReferenceStep reference(model, takes);
  const Model runtime = load_model(model, Precision::kHalf);
  const Eigen::VectorXf weights = mass_shares(body);
  Eigen::VectorXf played(weights.size());
  double largest = 0;
  for (size_t first = 0; const Take& take : takes) {
    const std::vector<DriverRow> rows = driver_rows(model, take.poses, take.controls);
    Instance instance(runtime);
    set_controls(instance, model.controls.at(take.controls, 0));
    step_to(instance, take.poses.front());
    for (size_t frame = 1; frame < rows.size(); ++frame) {
      Eigen::VectorXf expected =
          reference(instance.get()->state.latents, rows[frame], static_cast<int64_t>(first + frame));
      finish_shape(model, rows[frame].frame, expected);
      if (body.rigging) {
        const Points bound = expected.cast<double>().reshaped(3, body.vertex_count());
        expected = carry_points(*body.rigging, skinning_matrices(*body.rigging, take.poses[frame]), bound)
                       .reshaped()
                       .cast<float>();
      }

      set_controls(instance, model.controls.at(take.controls, frame));
      step_to(instance, take.poses[frame]);
      // Training does not free a coarse body that is caught.
      if (!model.coarse.empty() && (instance.status() & LISSOM_STATUS_STATE_LIMITED) != 0) continue;
      decode_to(instance, LISSOM_SPACE_DRIVER, {played.data(), 3 * model.vertices()});
      const double distance = std::sqrt((played - expected).cwiseAbs2().dot(weights));
      if (std::isnan(distance)) return distance;
      largest = std::max(largest, distance);
    }
    first += rows.size();
  }
  return largest;
}

}  // namespace lissom
