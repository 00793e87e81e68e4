#pragma once

#include "host/base/monitor.h"
#include "tools/farm/farm.h"

namespace lissom {

/// Submits the jobs in as few arrays as the cluster allows, and returns their job numbers. If one is refused,
/// its jobs and the later ones are marked failed, and it throws std::runtime_error.
std::vector<std::string> submit_farm(const FarmPlan& plan, const FarmLimits& limits, const Monitor& monitor);

/// What each task of those arrays runs. Throws if the job fails.
Json run_farm_task(const std::filesystem::path& plan_file, size_t index);

}  // namespace lissom
