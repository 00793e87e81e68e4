#include "tools/farm/farm.h"

#include <fmt/format.h>

#include <algorithm>

#include "deploy/io/input_error.h"
#include "deploy/io/text.h"
#include "tools/process/process.h"

namespace lissom {
namespace {

/// The same text for every farm: paths reach it as arguments, which no shell reads. $3 is the array's first
/// job.
constexpr const char* kTaskScript = "#!/bin/sh\nexec \"$1\" farm-task \"$2\" $(($3 + SLURM_ARRAY_TASK_ID))\n";

/// Slurm expands % in a log's name, unless the name has a backslash, and then it drops single backslashes.
std::string log_pattern(const std::filesystem::path& folder) {
  const std::string path = folder.string();
  const char special = path.find('\\') == std::string::npos ? '%' : '\\';
  std::string pattern;
  for (const char c : path) pattern.append(c == special ? 2 : 1, c);
  return pattern + (special == '%' ? "/%A_%a.log" : "/tasks.log");
}

/// An array's indices must stay below this.
size_t largest_array(const std::filesystem::path& folder) {
  constexpr size_t kSlurmsDefault = 1001;
  write_file(folder / "config.log", "", Replaces::kOwnWork);
  run_process({"scontrol", "show", "config"}, folder / "config.log");
  const std::string config = read_file(folder / "config.log");
  const auto setting = [&](const char* name, size_t otherwise) -> size_t {
    const size_t equals = config.find('=', config.find(name));
    return equals == std::string::npos ? otherwise : std::strtoul(&config[equals + 1], nullptr, 10);
  };
  return std::max<size_t>(
      1, std::min(setting("MaxArraySize", kSlurmsDefault), setting("max_array_tasks", SIZE_MAX)));
}

bool asks_for_cores(const std::string& option) {
  return option.starts_with("--cpus-per-") || option.starts_with("-c") || option.starts_with("--exclusive");
}

}  // namespace

std::vector<std::string> submit_farm(const FarmPlan& plan, const FarmLimits& limits, const Monitor& monitor) {
  const std::filesystem::path folder = plan.folder / "slurm", log = folder / "sbatch.log";
  write_file(folder / "task.sh", kTaskScript);
  if (!limits.threads && std::ranges::none_of(plan.slurm_options, asks_for_cores))
    monitor.tell(NoticeKind::kStatus, "each job may get a single core; --threads asks Slurm for more");
  const std::string stored_plan = store_plan(plan);
  const size_t largest = largest_array(folder);
  for (const FarmJob& job : plan.jobs) mark_queued(plan, job);
  publish_summary(plan);

  std::vector<std::string> arrays;
  for (size_t first = 0; first < plan.jobs.size(); first += largest) {
    std::vector<std::string> arguments{
        "sbatch",
        "--parsable",
        "--job-name=lissom",
        "--requeue",
        "--open-mode=append",
        "--output=" + log_pattern(folder),
        fmt::format("--array=0-{}{}", std::min(largest, plan.jobs.size() - first) - 1,
                    limits.jobs_at_once ? fmt::format("%{}", *limits.jobs_at_once) : "")};
    arguments.insert(arguments.end(), plan.slurm_options.begin(), plan.slurm_options.end());
    if (limits.threads) arguments.push_back(fmt::format("--cpus-per-task={}", *limits.threads));
    // Slurm limits each array on its own.
    if (limits.jobs_at_once && !arrays.empty()) arguments.push_back("--dependency=afterany:" + arrays.back());
    arguments.insert(arguments.end(), {folder / "task.sh", std::filesystem::read_symlink("/proc/self/exe"),
                                       stored_plan, std::to_string(first)});
    write_file(log, "", Replaces::kOwnWork);
    if (run_process(arguments, log) != 0) {
      const std::string cause(trim(read_file(log), "\n"));
      for (size_t index = first; index < plan.jobs.size(); ++index)
        mark_refused(plan, plan.jobs[index], "not submitted: " + cause);
      publish_summary(plan);
      throw std::runtime_error(first == 0
                                   ? "the farm was not submitted: " + cause
                                   : fmt::format("only the first {} jobs were submitted: {}", first, cause));
    }
    const std::string answer = last_line(log);
    arrays.push_back(answer.substr(0, answer.find(';')));
  }
  return arrays;
}

Json run_farm_task(const std::filesystem::path& plan_file, size_t index) {
  catch_stop_signals();
  const FarmPlan plan = load_plan(plan_file);
  if (index >= plan.jobs.size())
    throw InputError(plan_file, fmt::format("has only {} jobs", plan.jobs.size()));
  const char* cores = std::getenv("SLURM_CPUS_ON_NODE");
  const bool done =
      run_job(plan, plan.jobs[index],
              {.threads = static_cast<int>(parse_number(cores != nullptr ? cores : "").value_or(0)),
               .device = plan.device});
  const std::optional<Json> all = publish_summary_if_due(plan);
  Json status = all ? (*all)["jobs"][index] : job_status(plan, plan.jobs[index]);
  if (!done) throw std::runtime_error("the job failed: " + status.value("error", std::string()));
  return status;
}

}  // namespace lissom
