#pragma once

#include "deploy/format/archive.h"
#include "deploy/format/model_data.h"

namespace lissom {

inline constexpr ArchiveKind kModelFile{.magic = "LSM\x1A", .version = 6, .name = "model"};

/// How layer weights and the basis are stored. Everything else is always float32.
enum class Precision : uint8_t { kHalf, kFloat };

/// Writes the model as it is; parse_model() is the one check.
String serialize_model(const ModelData& model, Precision precision);
/// Throws FormatError unless every size and index is consistent.
ModelData parse_model(std::string_view bytes);

}  // namespace lissom
