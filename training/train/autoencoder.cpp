#include "training/train/autoencoder.h"

#include <fmt/format.h>

#include "host/base/progress.h"
#include "training/networks/threads.h"
#include "training/subspace/fit.h"

namespace lissom {
namespace {

void train_pca_decoder(const NetworkPlan& plan, const Pca& pca, int latent, const TrainingContext& context,
                       Autoencoder& result) {
  const Tensor coefficients = tensor_of(pca.coefficients).to(device_at(context.hardware.cuda_index()));
  result.latents = coefficients.narrow(1, 0, latent).contiguous();
  result.decoder = Network({.hidden = plan.autoencoder.layers, .residual = true, .linear_start = true},
                           result.latents, coefficients);
  result.decoder.pass_inputs_through(latent);
  // Small coefficients are the stiff ones, so each counts by its relative error.
  const Tensor gain = (deviation(coefficients) + 1e-12).reciprocal();
  const auto loss = [&] {
    const Tensor rows = random_rows(coefficients, plan.autoencoder.batch);
    const Tensor decoded = result.decoder.forward(result.latents.index_select(0, rows));
    return ((decoded - coefficients.index_select(0, rows)) * gain).square().mean();
  };
  result.report = run_stage({.name = "autoencoder",
                             .schedule = plan.autoencoder.schedule,
                             .parameters = result.decoder.parameters(),
                             .loss = loss,
                             .constants = result.decoder.constants()},
                            context);
}

void train_both_halves(const NetworkPlan& plan, const Pca& pca, const Tensor& shapes, int latent,
                       const TrainingContext& context, Autoencoder& result) {
  const Tensor coefficients = tensor_of(pca.coefficients).to(device_at(context.hardware.cuda_index()));
  const Tensor unit_latents = at::cat({at::ones({1, latent}), -at::ones({1, latent})}).to(shapes.device());
  const std::vector<int> mirrored(plan.autoencoder.layers.rbegin(), plan.autoencoder.layers.rend());
  const Network encoder({.hidden = mirrored, .residual = true, .batch_norm = true}, coefficients,
                        unit_latents);
  result.decoder = Network({.hidden = plan.autoencoder.layers, .residual = true, .batch_norm = true},
                           unit_latents, coefficients);

  // The outer layers. Rows of coordinates that never move stay zero, as their gradient is.
  const Tensor expand = tensor_of(pca.basis).to(shapes.device()).set_requires_grad(true);
  const Tensor project = tensor_of(pca.basis).to(shapes.device()).set_requires_grad(true);
  const double per_vertex = 3.0 / static_cast<double>(shapes.size(1));
  std::vector<Tensor> parameters = encoder.parameters();
  for (const Tensor& parameter : result.decoder.parameters()) parameters.push_back(parameter);
  parameters.insert(parameters.end(), {expand, project});
  const Tensor squares = shapes.square().sum(1);
  // |batch - coefficients * expand'|^2, multiplied out, so that no decoded shape is ever stored.
  const auto loss = [&] {
    const Tensor rows = random_rows(shapes, plan.autoencoder.batch);
    const std::vector<Tensor> overlaps =
        shared_linear(shapes.index_select(0, rows), at::cat({project, expand}, 1).t()).chunk(2, 1);
    const Tensor decoded = result.decoder.forward(encoder.forward(overlaps[0] * per_vertex, true), true);
    const Tensor gram = shared_linear(expand.t(), expand.t());
    const Tensor misses =
        squares.index_select(0, rows) + (decoded * (decoded.mm(gram) - 2 * overlaps[1])).sum(1);
    return misses.mean() / (pca.variance * static_cast<double>(shapes.size(1)));
  };
  Stage stage{.name = "autoencoder",
              .schedule = plan.autoencoder.schedule,
              .parameters = parameters,
              .loss = loss,
              .statistics = encoder.statistics(),
              .constants = encoder.constants()};
  std::ranges::copy(result.decoder.statistics(), std::back_inserter(stage.statistics));
  std::ranges::copy(result.decoder.constants(), std::back_inserter(stage.constants));
  result.report = run_stage(stage, context);

  const at::NoGradGuard no_grad;
  result.latents = encoder.forward(shared_linear(shapes, project.t()) * per_vertex);
  result.subspace.basis = RowMatrix::Map(to_vector(expand).data(), expand.size(0), expand.size(1));
}

}  // namespace

Autoencoder train_autoencoder(const NetworkPlan& plan, const Body& body, const Takes& takes,
                              const ModelData& model, const TrainingContext& context) {
  Progress progress(context.monitor, "basis");
  Autoencoder result;
  Subspace& subspace = result.subspace;
  const CommonValues common = common_values(context);
  const Pca pca = fit_subspace(plan.basis, body, takes, model.step, subspace, common);
  int latent = 0;
  const auto choose_latent = [&] {
    // Coordinates past the latent are so small that their inertia hardly matters.
    const auto [fewest, most, left_out] = plan.autoencoder.need;
    latent = std::min(plan.autoencoder.latent.value_or(pca.fewest_vectors(fewest, most, left_out)),
                      subspace.size());
  };
  common.once("latent's size", choose_latent, latent);
  progress.finish(fmt::format("{} vectors leave {:.2g} of the motion, and the latent's {} leave {:.2g}",
                              subspace.size(), pca.truncation_error(subspace.size()), latent,
                              pca.truncation_error(latent)));

  if (plan.autoencoder.encoder == Encoder::kLearned) {
    Frames centered = shapes_along_world_axes(takes, subspace.anchors);
    centered.colwise() -= pca.mean;
    train_both_halves(plan, pca,
                      at::from_blob(centered.data(), {centered.cols(), centered.rows()})
                          .to(device_at(context.hardware.cuda_index())),
                      latent, context, result);
  } else {
    train_pca_decoder(plan, pca, latent, context, result);
  }
  return result;
}

}  // namespace lissom
