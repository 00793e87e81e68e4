#include "training/cli/report_page.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "training/view/html.h"

namespace lissom {
namespace {

/// Nested names are joined with dots.
std::vector<std::pair<std::string, std::string>> flat_rows(const Json& report) {
  std::vector<std::pair<std::string, std::string>> rows;
  const Json flat = report.flatten();
  for (const auto& [pointer, value] : flat.items()) {
    std::string name = pointer.substr(1);
    std::ranges::replace(name, '/', '.');
    if (name.ends_with("format_version") ||
        (value.is_null() && report.at(Json::json_pointer(pointer)).is_array()))
      continue;
    if (value.is_number_float()) {
      rows.emplace_back(name, fmt::format("{:.4g}", value.get<double>()));
    } else {
      rows.emplace_back(name, value.is_string() ? value.get<std::string>() : value.dump());
    }
  }
  return rows;
}

}  // namespace

std::string verdict(const Quality& quality) {
  const double energy_gap = std::abs(quality.kinetic_energy_ratio - 1);
  if (quality.motion_size < 1e-5)
    return "Poor: the object hardly moves. Soften the material or use livelier motion.";
  if (quality.relative_error <= 0.1 && energy_gap <= 0.1)
    return "Good: playback follows the simulation closely.";
  if (quality.relative_error <= 0.3 && energy_gap <= 0.2)
    return "Fair: playback has the right character, but differs in detail.";
  if (quality.limited_frames > quality.frames / 10) {
    return "Poor: the test motion leaves the trained range. Train on motion at least as strong.";
  }
  return "Poor: playback does not follow the simulation. Try a stiffer material, gentler motion, or more "
         "[motion] frames "
         "and [train] integrator_steps.";
}

std::string report_text(const Json& report) {
  std::string text;
  for (const auto& [name, value] : flat_rows(report)) text += fmt::format("{:<32} {}\n", name, value);
  return text;
}

std::string report_page(const std::string& title, const Json& report) {
  std::string rows;
  for (const auto& [name, value] : flat_rows(report))
    rows += fmt::format("<tr><th>{}<td>{}\n", html_text(name), html_text(value));
  return fmt::format(
      "<!doctype html>\n<meta charset=\"utf-8\">\n<title>{0}</title>\n<h1>{0}</h1>\n<table>\n{1}</table>\n",
      html_text(title), rows);
}

}  // namespace lissom
