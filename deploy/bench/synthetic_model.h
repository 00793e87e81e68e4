#pragma once

#include <string>

#include "deploy/format/model_data.h"

namespace lissom {

struct LayerShape {
  std::string name;
  size_t vertices;
  size_t latent;
  size_t basis;
  std::vector<size_t> decoder_layers;
  std::vector<size_t> integrator_layers;
  double paper_microseconds = 0;  // per frame, on the paper's machine
};

/// The five rows of the paper's table 2.
std::vector<LayerShape> paper_shapes();

/// A paper-style model with seeded random weights. It costs what a trained one of that shape does.
ModelData synthetic_model(const LayerShape& shape);

}  // namespace lissom
