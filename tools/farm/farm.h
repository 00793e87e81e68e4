#pragma once

#include <optional>

#include "tools/farm/summary.h"

namespace lissom {

struct FarmLimits {
  std::optional<int> jobs_at_once;
  std::optional<int> threads;  // for each job
};

/// Runs the jobs on this machine: by default one for each core, but at most four for each GPU. Returns the
/// status.
Json run_farm_here(const FarmPlan& plan, const FarmLimits& limits);

}  // namespace lissom
