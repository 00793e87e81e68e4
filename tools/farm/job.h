#pragma once

#include "tools/farm/plan.h"
#include "training/run/json.h"

namespace lissom {

/// Where one job may run.
struct JobSlot {
  int threads = 0;  // 0 for every core that it is given
  DeviceRequest device;
};

/// Bakes in a child process, so that a crash fails this job alone, and retries. True if it succeeded. Throws
/// Cancelled.
bool run_job(const FarmPlan& plan, const FarmJob& job, const JobSlot& slot);

/// Unless it is running.
void mark_queued(const FarmPlan& plan, const FarmJob& job);
/// For a queued job that will never start.
void mark_refused(const FarmPlan& plan, const FarmJob& job, const std::string& cause);

/// Whether it is queued or running, by its own last word.
bool is_pending(const FarmPlan& plan, const FarmJob& job);

/// Has `state`: new, queued, running, stopped, failed or done. Then `attempts`, and an `error` or the bake's
/// figures.
Json job_status(const FarmPlan& plan, const FarmJob& job);

}  // namespace lissom
