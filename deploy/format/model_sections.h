#pragma once

// The optional parts of a model file: a skeleton, nodes and a coarse body.

#include "deploy/format/archive.h"
#include "deploy/format/model_data.h"

namespace lissom {

inline void require(bool holds, const char* what) {
  if (!holds) throw FormatError(std::string("is not a consistent model: bad ") + what);
}

inline bool all_below(const List<uint32_t>& indices, size_t count) {
  return std::ranges::all_of(indices, [&](uint32_t index) { return index < count; });
}

/// `half` rounds the bones' basis to half precision.
void write_skeleton(const ModelData& model, bool half, ArchiveWriter& writer);
/// Both throw FormatError. The check relies on that of the rest of the model.
void read_skeleton(const ArchiveReader& reader, ModelData& model);
void check_skeleton(const ModelData& model);

void check_skin(const SkinData& skin, size_t points, size_t joints);
void check_capsules(const List<uint32_t>& carriers, const List<float>& capsules, size_t joints);

void write_nodes(const NodeData& nodes, bool half, ArchiveWriter& writer);
/// Both throw FormatError.
NodeData read_nodes(const ArchiveReader& reader);
void check_nodes(const ModelData& model);

void write_coarse_body(const CoarseData& coarse, ArchiveWriter& writer);
/// Both throw FormatError.
CoarseData read_coarse_body(const ArchiveReader& reader);
void check_coarse_body(const ModelData& model);

}  // namespace lissom
