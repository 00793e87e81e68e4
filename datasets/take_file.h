#pragma once

#include "datasets/motion_plan.h"
#include "deploy/format/archive.h"

namespace lissom {

inline constexpr ArchiveKind kTakeFile{.magic = "LST\x1A", .version = 1, .name = "simulated take"};

/// Stores the frames, and the poses of the frame that they are in.
void write_take(const std::filesystem::path& path, const Take& take);
/// Throws InputError.
Take read_take(const std::filesystem::path& path);

}  // namespace lissom
