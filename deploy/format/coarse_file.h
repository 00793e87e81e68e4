#pragma once

// The part of a model file that version 5 adds.

#include "deploy/format/archive.h"
#include "deploy/format/model_data.h"

namespace lissom {

void write_coarse_body(const CoarseData& coarse, ArchiveWriter& writer);
/// Both throw FormatError.
CoarseData read_coarse_body(const ArchiveReader& reader);
void check_coarse_body(const ModelData& model);

}  // namespace lissom
