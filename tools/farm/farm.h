#pragma once

#include <optional>
#include "host/base/monitor.h"
#include "tools/farm/plan.h"
#include "tools/farm/summary.h"

namespace lissom {

struct FarmLimits {
  std::optional<int> jobs_at_once;
  std::optional<int> threads;  // for each job
};

/// Runs the jobs on this machine: by default one for each core, but at most four for each GPU. Returns the
/// status.
Json run_farm_here(const FarmPlan& plan, const FarmLimits& limits);

/// Submits the jobs in as few arrays as the cluster allows, and returns their job numbers. If one is refused,
/// its jobs and the later ones are marked failed, and it throws std::runtime_error.
std::vector<std::string> submit_farm(const FarmPlan& plan, const FarmLimits& limits, const Monitor& monitor);

/// What each task of those arrays runs. Throws if the job fails.
Json run_farm_task(const std::filesystem::path& plan_file, size_t index);

/// Gives the job of a character's part its scene, unless it has one. Returns the exit code of `lissom init`,
/// which writes to the log. Throws InputError if the part's last scene has edits that the new one would lack.
int write_part_scene(const FarmJob& job, const std::filesystem::path& log, const Monitor& monitor);

}  // namespace lissom
