#include "deploy/bench/synthetic_model.h"

#include <random>

#include "deploy/runtime/driver_features.h"

namespace lissom {
namespace {

std::vector<float> random_values(size_t count, float bound, std::mt19937& engine) {
  std::vector<float> values(count);
  for (float& value : values) value = bound * (static_cast<float>(engine()) * 0x1p-31F - 1);
  return values;
}

NetworkData random_network(size_t inputs, std::vector<size_t> widths, size_t outputs, bool residual,
                           std::mt19937& engine) {
  NetworkData network{std::vector(inputs, 0.0F),
                      std::vector(inputs, 1.0F),
                      std::vector(outputs, 0.0F),
                      std::vector(outputs, 1.0F),
                      {},
                      {}};
  widths.push_back(outputs);
  for (const size_t width : widths) {
    const bool hidden = network.layers.size() + 1 < widths.size();
    const float bound = std::sqrt(3 / static_cast<float>(inputs));
    network.layers.push_back({random_values(width * inputs, bound, engine),
                              random_values(width, 0.3F, engine), hidden,
                              hidden && residual && width == inputs});
    inputs = width;
  }
  return network;
}

}  // namespace

std::vector<LayerShape> paper_shapes() {
  const std::vector<size_t> solid_decoder{200, 200, 200};
  const std::vector<size_t> solid_integrator(5, 256);
  return {{"hair-rotation", 3600, 4, 50, {512, 512, 512}, {512, 512, 512}, 720},
          {"hair-translation", 1800, 4, 50, {256, 256, 256}, {256, 256, 256}, 558},
          {"cloth", 192, 4, 50, {200, 200, 200}, {32, 32}, 272},
          {"armadillo", 3340, 12, 50, solid_decoder, solid_integrator, 489},
          {"bunny-ears", 2682, 8, 50, solid_decoder, solid_integrator, 426}};
}

ModelData synthetic_model(const LayerShape& shape) {
  std::mt19937 engine(shape.vertices);
  ModelData model;
  model.encoding = Encoding::kWorldAxes;
  model.integrator = random_network(2 * shape.latent + feature_count(model.encoding), shape.integrator_layers,
                                    shape.latent, false, engine);
  model.decoder = random_network(shape.latent, shape.decoder_layers, shape.basis, true, engine);
  model.rest_latent.resize(shape.latent);
  model.mean = random_values(3 * shape.vertices, 0.3F, engine);
  model.anchors = random_values(3 * shape.vertices, 0.1F, engine);
  model.basis = random_values(3 * shape.vertices * shape.basis, 0.05F, engine);
  return model;
}

}  // namespace lissom
