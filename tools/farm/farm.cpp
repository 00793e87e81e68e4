#include "tools/farm/farm.h"

#include <fmt/format.h>

#include <atomic>

#include "deploy/io/input_error.h"
#include "deploy/io/text.h"
#include "host/base/parallel.h"
#include "tools/process/child.h"
#include "tools/process/signals.h"
#include "training/device/accelerator.h"

namespace lissom {
namespace {

/// The same text for every farm: paths reach it as arguments, which no shell reads.
constexpr const char* kTaskScript = "#!/bin/sh\nexec \"$1\" farm-task \"$2\" \"$SLURM_ARRAY_TASK_ID\"\n";

void queue_all(const FarmPlan& plan) {
  for (const FarmJob& job : plan.jobs) mark_queued(plan, job);
  publish_summary(plan);
}

/// Slurm expands % in a log's name, unless the name has a backslash, and then it drops single backslashes.
std::string log_pattern(const std::filesystem::path& folder) {
  const std::string path = folder.string();
  const char special = path.find('\\') == std::string::npos ? '%' : '\\';
  std::string pattern;
  for (const char c : path) pattern.append(c == special ? 2 : 1, c);
  return pattern + (special == '%' ? "/%A_%a.log" : "/tasks.log");
}

}  // namespace

Json run_farm_here(const FarmPlan& plan, std::optional<int> at_once, std::optional<int> threads) {
  catch_stop_signals();
  queue_all(plan);
  const int cores = core_count();
  const int gpus = count_gpus();
  const int slots = std::min(at_once.value_or(gpus > 0 ? gpus : cores), static_cast<int>(plan.jobs.size()));
  set_thread_count(slots);
  std::atomic<size_t> next = 0;
  parallel_for(slots, [&](size_t number) {
    const JobSlot slot{.threads = threads.value_or(std::max(1, cores / slots)),
                       .device = gpus > 0 ? fmt::format("cuda:{}", number % gpus) : "cpu"};
    for (size_t index = next++; index < plan.jobs.size(); index = next++) {
      const FarmJob& job = plan.jobs[index];
      fmt::print(stderr, "started  {} {}\n", job.asset, job.variant);
      fmt::print(stderr, "{}  {} {}\n", run_job(plan, job, slot) ? "done   " : "FAILED ", job.asset,
                 job.variant);
      publish_summary(plan);
    }
  });
  return farm_status(plan);
}

std::string submit_farm(const FarmPlan& plan, std::optional<int> at_once) {
  const std::filesystem::path folder = plan.folder / "slurm";
  write_file(folder / "task.sh", kTaskScript);
  write_file(folder / "sbatch.log", "");
  std::vector<std::string> arguments{
      "sbatch",
      "--parsable",
      "--job-name=lissom",
      "--requeue",
      "--open-mode=append",
      "--output=" + log_pattern(folder),
      fmt::format("--array=0-{}{}", plan.jobs.size() - 1, at_once ? fmt::format("%{}", *at_once) : "")};
  arguments.insert(arguments.end(), plan.slurm_options.begin(), plan.slurm_options.end());
  arguments.insert(arguments.end(),
                   {folder / "task.sh", std::filesystem::read_symlink("/proc/self/exe"), store_plan(plan)});
  queue_all(plan);
  if (run_process(arguments, folder / "sbatch.log") != 0)
    throw std::runtime_error("the farm was not submitted: " +
                             std::string(trim(read_file(folder / "sbatch.log"), "\n")));
  const std::string answer = last_line(folder / "sbatch.log");
  return answer.substr(0, answer.find(';'));
}

Json run_farm_task(const std::filesystem::path& plan_file, size_t index) {
  catch_stop_signals();
  const FarmPlan plan = load_plan(plan_file);
  if (index >= plan.jobs.size())
    throw InputError(plan_file, fmt::format("has only {} jobs", plan.jobs.size()));
  const char* cores = std::getenv("SLURM_CPUS_ON_NODE");
  const bool done =
      run_job(plan, plan.jobs[index],
              {.threads = static_cast<int>(parse_number(cores != nullptr ? cores : "").value_or(0))});
  Json status = publish_summary(plan)["jobs"][index];
  if (!done) throw std::runtime_error("the job failed: " + status.value("error", std::string()));
  return status;
}

}  // namespace lissom
