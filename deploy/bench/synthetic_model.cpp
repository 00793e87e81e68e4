#include "deploy/bench/synthetic_model.h"

#include <random>

#include "deploy/format/feature_layout.h"

namespace lissom {
namespace {

std::vector<float> random_values(size_t count, float bound, std::mt19937& engine) {
  std::vector<float> values(count);
  for (float& value : values) value = bound * (static_cast<float>(engine()) * 0x1p-31F - 1);
  return values;
}

NetworkData random_network(size_t inputs, std::vector<size_t> widths, size_t outputs, bool residual,
                           std::mt19937& engine) {
  NetworkData network{.input_center = std::vector(inputs, 0.0F),
                      .input_gain = std::vector(inputs, 1.0F),
                      .output_center = std::vector(outputs, 0.0F),
                      .output_scale = std::vector(outputs, 1.0F),
                      .linear = {},
                      .layers = {}};
  widths.push_back(outputs);
  for (const size_t width : widths) {
    const bool hidden = network.layers.size() + 1 < widths.size();
    const float bound = std::sqrt(3 / static_cast<float>(inputs));
    network.layers.push_back({.weights = random_values(width * inputs, bound, engine),
                              .bias = random_values(width, 0.3F, engine),
                              .swish = hidden,
                              .residual = hidden && residual && width == inputs});
    inputs = width;
  }
  return network;
}

}  // namespace

std::vector<LayerShape> paper_shapes() {
  const std::vector<size_t> solid_decoder{200, 200, 200};
  const std::vector<size_t> solid_integrator(5, 256);
  return {{.name = "hair-rotation",
           .vertices = 3600,
           .latent = 4,
           .basis = 50,
           .decoder_layers = {512, 512, 512},
           .integrator_layers = {512, 512, 512},
           .paper_microseconds = 720},
          {.name = "hair-translation",
           .vertices = 1800,
           .latent = 4,
           .basis = 50,
           .decoder_layers = {256, 256, 256},
           .integrator_layers = {256, 256, 256},
           .paper_microseconds = 558},
          {.name = "cloth",
           .vertices = 192,
           .latent = 4,
           .basis = 50,
           .decoder_layers = {200, 200, 200},
           .integrator_layers = {32, 32},
           .paper_microseconds = 272},
          {.name = "armadillo",
           .vertices = 3340,
           .latent = 12,
           .basis = 50,
           .decoder_layers = solid_decoder,
           .integrator_layers = solid_integrator,
           .paper_microseconds = 489},
          {.name = "bunny-ears",
           .vertices = 2682,
           .latent = 8,
           .basis = 50,
           .decoder_layers = solid_decoder,
           .integrator_layers = solid_integrator,
           .paper_microseconds = 426}};
}

ModelData synthetic_model(const LayerShape& shape) {
  std::mt19937 engine(shape.vertices);
  ModelData model;
  model.encoding = Encoding::kWorldAxes;
  model.integrator = random_network(2 * shape.latent + FeatureLayout(model).size(), shape.integrator_layers,
                                    shape.latent, false, engine);
  model.decoder = random_network(shape.latent, shape.decoder_layers, shape.basis, true, engine);
  model.rest_latent.resize(shape.latent);
  model.mean = random_values(3 * shape.vertices, 0.3F, engine);
  model.anchors = random_values(3 * shape.vertices, 0.1F, engine);
  model.basis = random_values(3 * shape.vertices * shape.basis, 0.05F, engine);
  return model;
}

}  // namespace lissom
