#include "tools/farm/summary.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/base/file_lock.h"
#include "tools/pages/html.h"

namespace lissom {
namespace {

constexpr std::array<std::pair<const char*, const char*>, 9> kColumns{{{"asset", "Asset"},
                                                                       {"variant", "Variant"},
                                                                       {"state", "State"},
                                                                       {"attempts", "Tries"},
                                                                       {"validation_error", "Validation"},
                                                                       {"relative_error", "Test error"},
                                                                       {"kinetic_energy_ratio", "Energy"},
                                                                       {"total_us", "us/frame"},
                                                                       {"error", "Note"}}};

std::string cell_text(const Json& job, const std::string& key) {
  if (key == "error" && job.value("best", false)) return "best";
  const Json value = job.value(key, Json(""));
  if (value.is_number_float()) return fmt::format("{:.3g}", value.get<double>());
  return value.is_string() ? value.get<std::string>() : value.dump();
}

std::string as_url(const std::string& name) {
  std::string safe;
  for (const uint8_t c : name)
    safe += std::isalnum(c) != 0 ? std::string(1, static_cast<char>(c)) : fmt::format("%{:02X}", c);
  return safe;
}

std::string summary_page(const Json& status) {
  std::string table = "<tr>";
  for (const auto& [key, title] : kColumns) table += fmt::format("<th>{}", title);
  for (const Json& job : status["jobs"]) {
    table += fmt::format("\n<tr class=\"{}\">", job.value("best", false)   ? "notice good"
                                                : job["state"] == "failed" ? "notice poor"
                                                                           : "");
    for (const auto& [key, title] : kColumns) {
      const std::string text = html_text(cell_text(job, key));
      const bool links = key == std::string_view("variant") && job["state"] == "done";
      table += links ? fmt::format("<td><a href=\"jobs/{}/{}/report.html\">{}</a>", as_url(job["asset"]),
                                   as_url(job["variant"]), text)
                     : "<td>" + text;
    }
  }
  return fmt::format(R"(<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>Lissom farm</title>
<style>{}table {{ border-collapse: collapse; }} td, th {{ padding: 0.25em 0.7em; }}</style>
<h1>Lissom farm</h1>
<p class="hint">Each asset's best model is the one with the lowest validation error. It is copied into best/.</p>
<table>{}</table>
</html>
)",
                     web_file("page.css"), table);
}

}  // namespace

Json farm_status(const FarmPlan& plan) {
  Json jobs = Json::array();
  std::map<std::string, size_t> best;
  for (const FarmJob& job : plan.jobs) {
    jobs.push_back(job_status(plan, job));
    const Json error = jobs.back().value("validation_error", Json());
    if (error.is_number() && (!best.contains(job.asset) || error < jobs[best[job.asset]]["validation_error"]))
      best[job.asset] = jobs.size() - 1;
  }
  for (const auto& [asset, index] : best) jobs[index]["best"] = true;
  return {{"format_version", 1}, {"jobs", jobs}};
}

Json publish_summary(const FarmPlan& plan) {
  const FileLock lock(plan.folder / ".summary-lock");  // or an older summary could be written last
  lock.lock();
  Json status = farm_status(plan);
  for (size_t i = 0; i < plan.jobs.size(); ++i) {
    if (!status["jobs"][i].value("best", false)) continue;
    const FarmJob& job = plan.jobs[i];
    const std::filesystem::path best = plan.folder / "best" / (job.asset + ".lsm");
    const std::string model = read_file(plan.job_folder(job) / "model.lsm");
    if (!std::filesystem::exists(best) || read_file(best) != model)
      write_file(best, model, Replaces::kOwnWork);
  }
  write_json(plan.folder / "summary.json", status);
  write_file(plan.folder / "summary.html", summary_page(status), Replaces::kOwnWork);
  return status;
}

std::optional<Json> publish_summary_if_due(const FarmPlan& plan) {
  constexpr size_t kJobsForASecond = 100;
  const std::chrono::seconds pause(plan.jobs.size() / kJobsForASecond);
  std::error_code none_yet;
  const auto published = std::filesystem::last_write_time(plan.folder / "summary.json", none_yet);
  const bool recent = !none_yet && pause.count() > 0 && std::chrono::file_clock::now() - published < pause;
  const auto pending = [&](const FarmJob& job) { return is_pending(plan, job); };
  if (recent && std::any_of(plan.jobs.rbegin(), plan.jobs.rend(), pending)) return std::nullopt;
  return publish_summary(plan);
}

std::string summary_table(const Json& status) {
  std::vector<std::string> lines(status["jobs"].size() + 1);
  for (const auto& [key, title] : kColumns) {
    const size_t start = std::ranges::max(lines, {}, &std::string::size).size();
    for (size_t row = 0; row < lines.size(); ++row) {
      const std::string cell = row == 0 ? title : cell_text(status["jobs"][row - 1], key);
      if (!cell.empty())
        lines[row] += std::string(start == 0 ? 0 : start + 2 - lines[row].size(), ' ') + cell;
    }
  }
  return fmt::format("{}\n", fmt::join(lines, "\n"));
}

}  // namespace lissom
