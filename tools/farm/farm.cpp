#include "tools/farm/farm.h"

#include <fmt/format.h>

#include <atomic>

#include "host/base/parallel.h"
#include "tools/process/process.h"

namespace lissom {

Json run_farm_here(const FarmPlan& plan, const FarmLimits& limits) {
  // A bake's basis, validation and export, and implicit Euler, run on cores. Meanwhile another job has the
  // GPU.
  constexpr int kJobsForAGpu = 4;
  catch_stop_signals();
  for (const FarmJob& job : plan.jobs) mark_queued(plan, job);
  publish_summary(plan);
  const int cores = core_count();
  int gpus = plan.device.kind == DeviceKind::kCpu ? 0 : count_gpus();
  if (plan.device.gpu) gpus = std::min(gpus, 1);
  const int usual = gpus > 0 ? std::clamp(cores, gpus, kJobsForAGpu * gpus) : cores;
  const int slots = std::min(limits.jobs_at_once.value_or(usual), static_cast<int>(plan.jobs.size()));
  set_thread_count(slots);
  std::atomic<size_t> next = 0;
  parallel_for(slots, [&](size_t number) {
    JobSlot slot{.threads = limits.threads.value_or(std::max(1, cores / slots)), .device = plan.device};
    if (gpus > 0 && !slot.device.gpu) slot.device.gpu = static_cast<int>(number) % gpus;
    for (size_t index = next++; index < plan.jobs.size(); index = next++) {
      const FarmJob& job = plan.jobs[index];
      fmt::print(stderr, "started  {} {}\n", job.asset, job.variant);
      fmt::print(stderr, "{}  {} {}\n", run_job(plan, job, slot) ? "done   " : "FAILED ", job.asset,
                 job.variant);
      publish_summary_if_due(plan);
    }
  });
  return publish_summary(plan);
}

}  // namespace lissom
