#pragma once

#include <string>

#include "deploy/format/model_data.h"

namespace lissom {

/// One time step and its decoding as an ONNX model. docs/model-format.md describes the inputs and outputs.
std::string to_onnx(const ModelData& model);

}  // namespace lissom
