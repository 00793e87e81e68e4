#include "tools/farm/job.h"

#include <fmt/format.h>

#include "deploy/io/input_error.h"
#include "host/base/file_lock.h"
#include "tools/farm/farm.h"
#include "tools/process/process.h"

namespace lissom {
namespace {

constexpr const char* kJobLock = ".job-lock";
constexpr const char* kJobStatus = "status.json";

void write_status(const std::filesystem::path& folder, const char* state, int attempts,
                  const std::string& error = "") {
  Json status{{"format_version", 1}, {"state", state}, {"attempts", attempts}};
  if (!error.empty()) status["error"] = error;
  write_json(folder / kJobStatus, status);
}

void mark_unless_running(const std::filesystem::path& folder, const char* state,
                         const std::string& error = "") {
  const FileLock lock(folder / kJobLock);
  if (lock.try_lock()) write_status(folder, state, 0, error);
}

std::vector<std::string> bake_arguments(const FarmPlan& plan, const FarmJob& job, const JobSlot& slot) {
  std::vector<std::string> arguments{std::filesystem::read_symlink("/proc/self/exe"),
                                     "bake",
                                     job.scene,
                                     "-o",
                                     plan.job_folder(job),
                                     "--cache",
                                     plan.folder / "takes",
                                     "--force",  // the manifest says which scene the folder is for
                                     "--device",
                                     device_name(slot.device)};
  if (!slot.device.capture_graphs) arguments.emplace_back("--no-cuda-graph");
  if (slot.threads > 0) arguments.insert(arguments.end(), {"--threads", std::to_string(slot.threads)});
  for (const std::string& line : job.overrides) arguments.insert(arguments.end(), {"--set", line});
  return arguments;
}

}  // namespace

bool run_job(const FarmPlan& plan, const FarmJob& job, const JobSlot& slot) {
  const std::filesystem::path folder = plan.job_folder(job);
  const FileLock lock(folder / kJobLock);
  const Monitor monitor = signal_monitor();
  lock.lock(monitor);
  for (int attempt = 1;; ++attempt) {
    monitor.stop_if_cancelled();
    write_status(folder, "running", attempt);
    int code = 0;
    try {
      code = write_part_scene(job, folder / "log.txt", monitor);
    } catch (const InputError& error) {
      write_status(folder, "failed", attempt, error.what());
      return false;
    }
    if (code == 0) code = run_process(bake_arguments(plan, job, slot), folder / "log.txt");
    if (code == 0) {
      write_status(folder, "done", attempt);
      return true;
    }
    if (stop_signal() != 0 || attempt <= plan.retries) continue;
    write_status(folder, "failed", attempt,
                 code > 128 ? fmt::format("ended by signal {}", code - 128) : last_line(folder / "log.txt"));
    return false;
  }
}

void mark_queued(const FarmPlan& plan, const FarmJob& job) {
  mark_unless_running(plan.job_folder(job), "queued");
}

void mark_refused(const FarmPlan& plan, const FarmJob& job, const std::string& cause) {
  mark_unless_running(plan.job_folder(job), "failed", cause);
}

bool is_pending(const FarmPlan& plan, const FarmJob& job) {
  const std::string state = read_json_object(plan.job_folder(job) / kJobStatus).value("state", "");
  return state == "queued" || state == "running";
}

Json job_status(const FarmPlan& plan, const FarmJob& job) {
  const std::filesystem::path folder = plan.job_folder(job);
  Json status{{"asset", job.asset}, {"variant", job.variant}, {"state", "new"}, {"attempts", 0}};
  status.update(read_json_object(folder / kJobStatus));
  if (status["state"] == "running") {
    const FileLock lock(folder / kJobLock);
    if (lock.try_lock()) {  // it has ended since, or was killed
      status.update(read_json_object(folder / kJobStatus));
      if (status["state"] == "running") status["state"] = "stopped";
    }
  }
  status.erase("format_version");
  if (status["state"] != "done") return status;
  const Json report = read_json_object(folder / "report.json");
  status["validation_error"] = report.value("training", Json::object()).value("validation_error", Json());
  for (const char* key : {"relative_error", "kinetic_energy_ratio", "total_us", "model_bytes"})
    status[key] = report.value(key, Json());
  return status;
}

}  // namespace lissom
