#include "training/train/families.h"

#include <fmt/format.h>

#include "host/base/progress.h"
#include "training/networks/coarse_cells.h"
#include "training/networks/coarse_op.h"
#include "training/networks/latent_model.h"
#include "training/subspace/fit.h"
#include "training/train/rollout_windows.h"
#include "training/train/stage.h"

namespace lissom {
namespace {

/// Fills in the model's geometry and its linear decoder.
NodeSubspace encode_nodes(const TrainingPlan& plan, const CoarsePlan& coarse, const Body& body,
                          const Takes& takes, const TrainingContext& context, ModelData& model) {
  const CommonValues common = common_values(context);
  Progress progress(context.monitor, "basis");
  Subspace subspace;
  const Pca pca = fit_subspace(plan.basis, body, takes, model.step, subspace, common);
  store_geometry(body, subspace, model);
  NodeSubspace nodes = fit_nodes(coarse, body, takes, subspace.mean, common);
  model.decoder = projecting_decoder(body, subspace, nodes, std::sqrt(pca.variance / 3));
  model.coefficient_range =
      range_of(tensor_of(pca.coefficients), plan.limits.value_or(RangeMargins{}).coefficient);
  const double kept = nodes.nodes.cast<double>().squaredNorm() / static_cast<double>(nodes.nodes.rows());
  progress.finish(fmt::format("{} vectors leave {:.2g} of the motion, and {} nodes leave {:.2g}",
                              subspace.size(), pca.truncation_error(subspace.size()), nodes.functions.cols(),
                              std::sqrt(std::max(0.0, 1 - kept / pca.variance))));
  return nodes;
}

/// A node may turn with the others, so its three axes share a range, and its move has the same. A faint node
/// goes far beyond its takes in a harder swing, and is safe there.
Range node_range(const Tensor& nodes, double margin) {
  const Tensor furthest = nodes.abs().view({3 * nodes.size(0), -1}).amax(0);
  const Tensor reach = (1 + 2 * margin) * furthest.maximum(0.05 * furthest.max()).repeat({6}) + 1e-6;
  return {.low = to_vector(-reach), .high = to_vector(reach)};
}

std::optional<CoarseDevice> coarse_device(const Hardware& hardware) {
  if (!hardware.accelerator) return {};
  return CoarseDevice{.kernels = hardware.accelerator->coarse_kernels(),
                      .device = device_at(hardware.cuda_index())};
}

using CoarseRollouts =
    std::function<Tensor(const std::vector<Tensor>& weights, const Tensor& starts, const Tensor& rows)>;

CoarseRollouts coarse_rollouts(const ModelData& model, const Takes& takes, const Hardware& hardware) {
  const auto drives = std::make_shared<std::vector<CoarseStep>>(coarse_steps(model, takes));
  if (const std::optional<CoarseDevice> device = coarse_device(hardware))
    return DeviceCoarseOp(model.coarse, *drives, *device);
  return CoarseOp(model.coarse, drives);
}

/// How far the coarse body strays from the takes over several steps.
class CoarseLoss {
 public:
  CoarseLoss(const TrainingPlan& plan, const ModelData& model, const Takes& takes, const Tensor& nodes,
             const Hardware& hardware)
      : windows_(plan.loss.rollouts.value_or(RolloutPlan{}), plan.sampling.batch, takes, model.step,
                 device_at(hardware.cuda_index()), kLeadFrames),
        ranks_(*hardware.ranks),
        nodes_(nodes.to(device_at(hardware.cuda_index()))),
        variance_(deviation(nodes).square().sum().item<double>() + 1e-24),
        substeps_(static_cast<double>(model.coarse.substeps)),
        roll_out_(coarse_rollouts(model, takes, hardware)),
        lead_in_(roll_out_) {}

  bool lengthen(double share) { return windows_.lengthen(share); }

  Tensor operator()(const std::vector<Tensor>& weights) {
    const Tensor all = windows_.draw();
    const auto [first, count] = ranks_.share_of(all.size(1));
    const Tensor rows = all.narrow(1, first, count);
    const Tensor truth = nodes_.index_select(0, rows.flatten()).view({rows.size(0), count, -1});
    const Tensor played = roll_out_(weights, starts(weights, rows, truth), rows.slice(0, kLeadFrames));
    return windows_.loss(played.narrow(2, 0, truth.size(2)), truth.slice(0, kLeadFrames), variance_);
  }

 private:
  static constexpr int kLeadFrames = 5;

  /// Takes have no speeds. So these are corrected, step by step, by how far the body misses each frame.
  Tensor starts(const std::vector<Tensor>& weights, const Tensor& rows, const Tensor& truth) {
    const at::NoGradGuard no_grad;
    Tensor moves = (truth[1] - truth[0]) / substeps_;
    for (int step = 2; step < kLeadFrames; ++step) {
      const std::vector<Tensor> next =
          lead_in_(weights, at::cat({truth[step - 1], moves}, 1), rows.narrow(0, step, 1))[0].chunk(2, 1);
      moves = next[1] + (truth[step] - next[0]) / substeps_;
    }
    return at::cat({truth[kLeadFrames - 1], moves}, 1);
  }

  RolloutWindows windows_;
  const Ranks& ranks_;
  Tensor nodes_;
  double variance_, substeps_;
  CoarseRollouts roll_out_, lead_in_;
};

}  // namespace

Trained train_coarse_body(const TrainingPlan& plan, ModelData data, const Body& body, const Takes& train,
                          const TrainingContext& context, const IntegratorRun& run_integrator) {
  const CoarsePlan coarse = plan.coarse.value_or(CoarsePlan{});
  const NodeSubspace subspace = encode_nodes(plan, coarse, body, train, context, data);
  const Tensor nodes = tensor_of(subspace.nodes);
  const RangeMargins margins = plan.limits.value_or(RangeMargins{});
  data.rest_latent = to_vector(at::cat({nodes[0], 0 * nodes[0]}));
  data.latent_range = node_range(nodes, margins.latent);
  data.driver_range = range_of(features_of(driver_table(data, train), data), margins.driver);
  const CoarseCells cells(start_coarse_body(coarse, body, subspace, data.step), body.controls.stiffness[1],
                          coarse_device(context.hardware));
  const auto snapshot = [&]() -> const ModelData& {
    data.coarse = cells.data();
    return data;
  };
  CoarseLoss loss(plan, snapshot(), train, nodes, context.hardware);
  const StageReport report =
      run_integrator({.parameters = cells.parameters(),
                      .loss = [&] { return loss(cells.weights()); },
                      .refresh = [&](int64_t, double share) { return loss.lengthen(share); },
                      .constants = cells.constants()},
                     snapshot);
  return {.model = snapshot(), .backend = "none", .autoencoder = {}, .integrator = report};
}

}  // namespace lissom
