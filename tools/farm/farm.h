#pragma once

#include <optional>

#include "tools/farm/summary.h"

namespace lissom {

/// Runs the jobs on this machine, `at_once` at a time: by default one per GPU, or without any one per core.
/// Returns the status.
Json run_farm_here(const FarmPlan& plan, std::optional<int> at_once, std::optional<int> threads);

/// Submits the jobs as one Slurm array, of which at most `at_once` run together. Returns its job number.
std::string submit_farm(const FarmPlan& plan, std::optional<int> at_once);

/// What each task of that array runs. Throws if the job fails.
Json run_farm_task(const std::filesystem::path& plan_file, size_t index);

}  // namespace lissom
