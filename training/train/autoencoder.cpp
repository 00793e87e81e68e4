#include "training/train/autoencoder.h"

#include <ATen/ops/mse_loss.h>
#include <fmt/format.h>

#include "host/progress.h"
#include "training/subspace/pca.h"

namespace lissom {
namespace {

void train_pca_decoder(const Recipe& recipe, const Pca& pca, int latent, const Hardware& hardware,
                       Journal* journal, Autoencoder& result) {
  const Tensor coefficients = tensor_of(pca.coefficients).to(device_at(hardware.cuda_index()));
  result.latents = coefficients.narrow(1, 0, latent).contiguous();
  result.decoder = Network({recipe.decoder_layers, true, false}, result.latents, coefficients, true);
  result.decoder.pass_inputs_through();
  // Small coefficients are the stiff ones, so each counts by its relative error.
  const Tensor gain = (deviation(coefficients) + 1e-12).reciprocal();
  const auto loss = [&] {
    const Tensor batch = coefficients.index_select(0, random_rows(coefficients, recipe.batch));
    return ((result.decoder.forward(batch.narrow(1, 0, latent)) - batch) * gain).square().mean();
  };
  result.report = run_stage({"autoencoder", recipe.autoencoder, result.decoder.parameters(), loss, {}, {}},
                            hardware, journal);
}

void train_both_halves(const Recipe& recipe, const Pca& pca, const Tensor& shapes, int latent,
                       const Hardware& hardware, Journal* journal, Autoencoder& result) {
  const Tensor coefficients = tensor_of(pca.coefficients).to(device_at(hardware.cuda_index()));
  const Tensor unit_latents = at::cat({at::ones({1, latent}), -at::ones({1, latent})}).to(shapes.device());
  const std::vector<int> mirrored(recipe.decoder_layers.rbegin(), recipe.decoder_layers.rend());
  const Network encoder({mirrored, true, true}, coefficients, unit_latents, false);
  result.decoder = Network({recipe.decoder_layers, true, true}, unit_latents, coefficients, false);

  // The outer layers. Rows of coordinates that never move stay zero, as their gradient is.
  const Tensor expand = tensor_of(pca.basis).to(shapes.device()).set_requires_grad(true);
  const Tensor project = tensor_of(pca.basis).to(shapes.device()).set_requires_grad(true);
  const double per_vertex = 3.0 / static_cast<double>(shapes.size(1));
  std::vector<Tensor> parameters = encoder.parameters();
  for (const Tensor& parameter : result.decoder.parameters()) parameters.push_back(parameter);
  parameters.insert(parameters.end(), {expand, project});
  const auto encode = [&](const Tensor& batch, bool training) {
    return encoder.forward(batch.mm(project) * per_vertex, training);
  };
  const auto loss = [&] {
    const Tensor batch = shapes.index_select(0, random_rows(shapes, recipe.batch));
    return at::mse_loss(at::linear(result.decoder.forward(encode(batch, true), true), expand), batch) /
           pca.variance;
  };
  Stage stage{"autoencoder", recipe.autoencoder, parameters, loss, {}, {}, false, encoder.statistics()};
  std::ranges::copy(result.decoder.statistics(), std::back_inserter(stage.statistics));
  result.report = run_stage(stage, hardware, journal);

  const at::NoGradGuard no_grad;
  result.latents = encode(shapes, false);
  result.subspace.basis = RowMatrix::Map(to_vector(expand).data(), expand.size(0), expand.size(1));
}

}  // namespace

Autoencoder train_autoencoder(const Recipe& recipe, const Body& body, const Takes& takes, double step,
                              const Hardware& hardware, Journal* journal) {
  Progress progress("basis");
  Autoencoder result;
  Subspace& subspace = result.subspace;
  subspace.encoding = recipe.encoding;
  if (recipe.encoding == Encoding::kWorldAxes) subspace.anchors = choose_anchors(body);
  if (recipe.restore_edges) subspace.links = find_links(body, takes);

  const Eigen::VectorXf weights =
      recipe.learned_encoder ? Eigen::VectorXf::Constant(body.rest.positions.size(),
                                                         1.0F / static_cast<float>(body.vertex_count()))
                             : mass_shares(body);
  Eigen::SparseMatrix<float> stiffness;
  if (recipe.stiff_basis) {
    Body unlinked = body;
    unlinked.contact = nullptr;  // one frame's contacts say little about the others'
    drop_linked_stretches(subspace.links, unlinked.elements);
    stiffness = scaled_stiffness(unlinked, takes.front().frames.col(0), step);
  }
  const auto shapes = [&] { return encode_shapes(takes, recipe.encoding, subspace.anchors); };
  Pca pca = principal_components(shapes(), weights, stiffness, recipe.basis);
  if (recipe.trim_basis) pca.keep(pca.fewest_vectors(48, recipe.basis, 4e-4));
  subspace.mean = pca.mean;
  subspace.basis = pca.basis;
  // Coordinates past the latent are so small that their inertia hardly matters.
  const int latent = std::min(recipe.latent.value_or(pca.fewest_vectors(6, 24, 0.01)), subspace.size());
  progress.finish(fmt::format("{} vectors leave {:.2g} of the motion, and the latent's {} leave {:.2g}",
                              subspace.size(), pca.truncation_error(subspace.size()), latent,
                              pca.truncation_error(latent)));

  if (recipe.learned_encoder) {
    Frames centered = shapes();
    centered.colwise() -= pca.mean;
    train_both_halves(recipe, pca,
                      at::from_blob(centered.data(), {centered.cols(), centered.rows()})
                          .to(device_at(hardware.cuda_index())),
                      latent, hardware, journal, result);
  } else {
    train_pca_decoder(recipe, pca, latent, hardware, journal, result);
  }
  return result;
}

}  // namespace lissom
