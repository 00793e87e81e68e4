#include "training/train/families.h"

#include <fmt/format.h>

#include <numeric>

#include "host/base/progress.h"
#include "training/subspace/strand_nodes.h"
#include "training/train/rollout_loss.h"
#include "training/train/stage.h"

namespace lissom {
namespace {

/// Each strand, about as often as it matters to the error. Even the stillest must be learnt.
Tensor list_draws(const std::vector<double>& motions) {
  constexpr double kDrawsForEach = 8;
  const double mean = std::reduce(motions.begin(), motions.end()) / static_cast<double>(motions.size());
  std::vector<int64_t> draws;
  for (int64_t strand = 0; strand < std::ssize(motions); ++strand)
    draws.insert(draws.end(), 1 + std::lround(kDrawsForEach * motions[strand] / (mean + 1e-30)), strand);
  return at::from_blob(draws.data(), {std::ssize(draws)}, at::kLong).clone();
}

void store_geometry(const Body& body, const StrandSubspace& subspace, const std::vector<Link>& links,
                    ModelData& model) {
  model.strands = subspace.strands;
  model.mean.assign(subspace.mean.begin(), subspace.mean.end());
  for (const Link& link : links)
    Eigen::Vector3f::Map(model.mean.data() + 3 * link.vertex) -= subspace.mean.segment<3>(3 * link.parent);
  store_node_weights(subspace.weights, links, model);
  store_topology(body.rest, links, model);
}

/// Fills in the model's geometry, and gives the frames' latents and the list of draws.
std::pair<Tensor, Tensor> encode_takes(const LatentNeed& nodes, const Body& body, const Takes& takes,
                                       const TrainingContext& context, ModelData& model) {
  const CommonValues common = common_values(context);
  Progress progress(context.monitor, "basis");
  const StrandSubspace subspace = fit_strands(nodes, body, takes, common);
  std::vector<Link> links;
  common.once("links", [&] { links = find_links(body, takes); }, links);
  store_geometry(body, subspace, links, model);
  progress.finish(fmt::format("{} nodes on each of {} strands leave {:.2g} of the motion",
                              model.strands.nodes, model.strands.count, subspace.left_out));
  return {tensor_of(subspace.latents), list_draws(subspace.motions)};
}

Network fresh_integrator(const IntegratorPlan& plan, const LatentModel& model, const Samples& simulated,
                         const Tensor& draws) {
  constexpr int64_t kSamples = 50'000;
  const auto count = static_cast<int64_t>(model.strands.data().count);
  const Tensor rows = random_rows(simulated.next, kSamples);
  const Tensor strands = draws.index_select(0, random_rows(draws, kSamples));
  const auto pick = [&](const Tensor& latents) {
    return latents.view({latents.size(0) * count, -1}).index_select(0, strands.add(rows, count));
  };
  return {{.hidden = plan.layers, .residual = true, .linear_start = true},
          model.integrator_input(pick(simulated.last), pick(simulated.before),
                                 simulated.drivers.index_select(0, rows), strands),
          pick(simulated.next)};
}

}  // namespace

Trained train_strands(const TrainingPlan& plan, ModelData data, const Body& body, const Takes& train,
                      const TrainingContext& context, const IntegratorRun& run_integrator) {
  const at::Device device = device_at(context.hardware.cuda_index());
  auto [latents, draws] = encode_takes(plan.strands.value_or(LatentNeed{}), body, train, context, data);
  draws = draws.to(device);
  data.rest_latent = to_vector(latents[0]);
  const RangeMargins margins = plan.limits.value_or(RangeMargins{});
  data.latent_range =
      range_of(latents.view({-1, 3 * static_cast<int64_t>(data.strands.nodes)}), margins.latent);
  const Samples simulated =
      Sampler(plan.sampling, data, train, std::exchange(latents, {}).to(device), {}, context.hardware)
          .simulated();
  data.driver_range = range_of(features_of(simulated.drivers, data), margins.driver);

  LatentModel model;
  model.settings = data;
  model.strands = StrandTable(data.strands, device);
  model.latent_range = SoftRange(data.latent_range, device);
  model.integrator = fresh_integrator(plan.integrator, model, simulated, draws);
  RolloutLoss loss(plan.loss.rollouts.value_or(RolloutPlan{}), plan.sampling, model, train, simulated,
                   context.hardware, draws);
  const auto snapshot = [&]() -> const ModelData& {
    data.integrator = model.integrator.data();
    return data;
  };
  const StageReport report =
      run_integrator({.parameters = model.integrator.parameters(),
                      .loss = [&] { return loss(); },
                      .refresh = [&](int64_t, double share) { return loss.lengthen(share); },
                      .constants = model.integrator.constants()},
                     snapshot);
  return {.model = snapshot(), .backend = "none", .autoencoder = {}, .integrator = report};
}

}  // namespace lissom
