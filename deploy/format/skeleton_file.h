#pragma once

// The part of a model file that version 4 adds.

#include "deploy/format/archive.h"
#include "deploy/format/model_data.h"

namespace lissom {

/// `half` rounds the bones' basis to half precision.
void write_skeleton(const ModelData& model, bool half, ArchiveWriter& writer);
/// Both throw FormatError. The check relies on that of the rest of the model.
void read_skeleton(const ArchiveReader& reader, ModelData& model);
void check_skeleton(const ModelData& model);

}  // namespace lissom
