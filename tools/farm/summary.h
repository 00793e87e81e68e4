#pragma once

#include "tools/farm/job.h"

namespace lissom {

/// Every job's status, with `best` set on each asset's job of the lowest validation error.
Json farm_status(const FarmPlan& plan);

/// Writes that as summary.json and summary.html, and copies the best models into best/.
Json publish_summary(const FarmPlan& plan);

std::string summary_table(const Json& status);

}  // namespace lissom
