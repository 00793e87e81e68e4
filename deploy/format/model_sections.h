#pragma once

// The optional parts of a model file: a skeleton and a coarse body.

#include "deploy/format/archive.h"
#include "deploy/format/model_data.h"

namespace lissom {

inline void require(bool holds, const char* what) {
  if (!holds) throw FormatError(std::string("is not a consistent model: bad ") + what);
}

/// `half` rounds the bones' basis to half precision.
void write_skeleton(const ModelData& model, bool half, ArchiveWriter& writer);
/// Both throw FormatError. The check relies on that of the rest of the model.
void read_skeleton(const ArchiveReader& reader, ModelData& model);
void check_skeleton(const ModelData& model);

void write_coarse_body(const CoarseData& coarse, ArchiveWriter& writer);
/// Both throw FormatError.
CoarseData read_coarse_body(const ArchiveReader& reader);
void check_coarse_body(const ModelData& model);

}  // namespace lissom
