#include "training/cli/report_page.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

namespace lissom {
namespace {

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char c : text) {
    if (std::string_view("&<>\"'").find(c) == std::string_view::npos) {
      safe += c;
    } else {
      safe += fmt::format("&#{};", static_cast<int>(c));
    }
  }
  return safe;
}

/// Nested names are joined with dots.
std::vector<std::pair<std::string, std::string>> flat_rows(const Json& report) {
  std::vector<std::pair<std::string, std::string>> rows;
  const Json flat = report.flatten();
  for (const auto& [pointer, value] : flat.items()) {
    std::string name = pointer.substr(1);
    std::ranges::replace(name, '/', '.');
    if (name.ends_with("format_version")) continue;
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
  for (const auto& [name, value] : flat_rows(report)) text += fmt::format("{:<33}{}\n", name, value);
  return text;
}

std::string report_page(const std::string& title, const Json& report) {
  std::string rows;
  for (const auto& [name, value] : flat_rows(report))
    rows += fmt::format("<tr><th>{}<td>{}\n", escaped(name), escaped(value));
  return fmt::format(R"(<!doctype html>
<meta charset="utf-8">
<title>{0}</title>
<style>
  body {{ font: 16px system-ui; max-width: 48em; margin: 2em auto; }}
  th {{ text-align: left; font-weight: normal; color: #555; padding-right: 2em; }}
</style>
<h1>{0}</h1>
<table>
{1}</table>
)",
                     escaped(title), rows);
}

}  // namespace lissom
