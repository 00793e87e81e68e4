#pragma once

#include "deploy/format/model_data.h"

namespace lissom {

/// For each vertex, the lowest one that lies and moves as it does, or itself. Exporters make such copies
/// along UV seams. `points` is any one shape of the model, and `size` is the model's, in metres.
List<uint32_t> find_model_twins(const ModelData& model, const List<float>& points, double size);

}  // namespace lissom
