#include <iostream>

#include "tools/cli/commands.h"
#include "tools/farm/farm.h"

namespace lissom {
namespace {

struct FarmArguments {
  std::filesystem::path file;
  std::filesystem::path folder;
  std::optional<int> jobs_at_once;
  DeviceRequest device;
  size_t task = 0;
  bool slurm = false;
  bool status = false;
};

Json run_farm(const FarmArguments& arguments, const Invocation& invocation) {
  FarmPlan plan =
      read_manifest(arguments.file, arguments.folder.empty()
                                        ? std::filesystem::path(arguments.file).replace_extension(".farm")
                                        : arguments.folder);
  plan.device = arguments.device;
  const FarmLimits limits{.jobs_at_once = arguments.jobs_at_once, .threads = invocation.threads};
  if (arguments.slurm) {
    const std::vector<std::string> arrays = submit_farm(plan, limits, invocation.monitor);
    return {{"slurm_job", arrays.front()},
            {"slurm_jobs", arrays},
            {"jobs", plan.jobs.size()},
            {"folder", plan.folder.string()}};
  }
  const Json status = arguments.status ? farm_status(plan) : run_farm_here(plan, limits);
  std::cout << (invocation.json ? json_text(status) : summary_table(status)) << std::flush;
  const auto failed = std::count_if(status["jobs"].begin(), status["jobs"].end(),
                                    [](const Json& job) { return job["state"] == "failed"; });
  if (failed > 0 && !arguments.status)
    throw std::runtime_error(std::to_string(failed) + " jobs failed; each has its log.txt under " +
                             plan.folder.string());
  return {};
}

}  // namespace

void add_farm_commands(CLI::App& app, Invocation& invocation) {
  const auto arguments = std::make_shared<FarmArguments>();
  CLI::App* farm = add_command(app, invocation, "farm", "Bake many scenes and sweeps, here or through Slurm",
                               [&invocation, arguments] { return run_farm(*arguments, invocation); });
  farm->add_option("manifest", arguments->file)->required();
  farm->add_option("-o,--output", arguments->folder,
                   "The farm's folder; default: NAME.farm beside the manifest");
  farm->add_option("--jobs", arguments->jobs_at_once,
                   "How many run at once; default: one per core, up to four per GPU")
      ->check(CLI::Range(1, 10'000));
  CLI::Option* slurm = farm->add_flag("--slurm", arguments->slurm, "Submit job arrays and return");
  farm->add_option("--threads", invocation.threads, "For each job; default: the cores, shared out")
      ->check(CLI::Range(1, 1024));
  add_device_options(farm, arguments->device);
  farm->add_flag("--status", arguments->status, "Only show how the jobs stand")->excludes(slurm);

  CLI::App* task = add_command(app, invocation, "farm-task", "",
                               [arguments] { return run_farm_task(arguments->file, arguments->task); });
  task->group("");
  task->add_option("plan", arguments->file)->required();
  task->add_option("index", arguments->task)->required();
}

}  // namespace lissom
