#pragma once

#include "deploy/format/archive.h"
#include "deploy/format/model_data.h"

namespace lissom {

inline constexpr ArchiveKind kModelFile{"LSM\x1A", 2, "model"};

/// How layer weights and the basis are stored. Everything else is always float32.
enum class Precision : uint8_t { kHalf, kFloat };

/// Both throw FormatError unless every size and index is consistent.
std::string serialize_model(const ModelData& model, Precision precision);
ModelData parse_model(std::string_view bytes);

}  // namespace lissom
