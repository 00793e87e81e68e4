#pragma once

#include "tools/farm/job.h"

namespace lissom {

/// Every job's status, with `best` set on each asset's job of the lowest validation error.
Json farm_status(const FarmPlan& plan);

/// Writes that as summary.json and summary.html, and copies the best models into best/.
Json publish_summary(const FarmPlan& plan);

/// The same after a job. A summary reads every job, so a large farm publishes only now and then, and after
/// its last job.
std::optional<Json> publish_summary_if_due(const FarmPlan& plan);

std::string summary_table(const Json& status);

}  // namespace lissom
