#include "tools/farm/plan.h"

#include <fmt/format.h>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "host/base/hash.h"
#include "training/run/json.h"

namespace lissom {

constexpr int kPlanVersion = 2;

std::filesystem::path store_plan(const FarmPlan& plan) {
  Json stored{{"format_version", kPlanVersion},
              {"retries", plan.retries},
              {"device", device_name(plan.device)},
              {"cuda_graph", plan.device.capture_graphs}};
  for (const FarmJob& job : plan.jobs)
    stored["jobs"].push_back({{"asset", job.asset},
                              {"variant", job.variant},
                              {"scene", job.scene},
                              {"overrides", job.overrides},
                              {"init", job.init}});
  Hash hash;
  hash.add(json_text(stored));
  std::filesystem::path path = plan.folder / "plans" / fmt::format("{:016x}.json", hash.value());
  write_json(path, stored);
  return path;
}

FarmPlan load_plan(const std::filesystem::path& path) {
  try {
    const Json stored = Json::parse(read_file(path));
    if (stored.at("format_version") > kPlanVersion)
      throw InputError(path, "was written by a later release; update Lissom");
    FarmPlan plan{.folder = std::filesystem::absolute(path).parent_path().parent_path(),
                  .retries = stored.at("retries"),
                  .device = parse_device(stored.value("device", "auto")).value_or(DeviceRequest{})};
    plan.device.capture_graphs = stored.value("cuda_graph", true);
    for (const Json& job : stored.at("jobs"))
      plan.jobs.push_back({.asset = job.at("asset"),
                           .variant = job.at("variant"),
                           .scene = job.at("scene"),
                           .overrides = job.at("overrides"),
                           .init = job.value("init", Json::array())});
    return plan;
  } catch (const Json::exception& error) {
    throw InputError(path, std::string("is not a farm's plan: ") + error.what());
  }
}

}  // namespace lissom
