#pragma once

#include "host/base/monitor.h"
#include "tools/farm/plan.h"

namespace lissom {

/// Gives the job of a character's part its scene, unless it has one. Returns the exit code of `lissom init`,
/// which writes to the log. Throws InputError if the part's last scene has edits that the new one would lack.
int write_part_scene(const FarmJob& job, const std::filesystem::path& log, const Monitor& monitor);

}  // namespace lissom
