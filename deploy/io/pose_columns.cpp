#include "deploy/io/pose_columns.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>

#include "deploy/io/input_error.h"
#include "deploy/io/names.h"
#include "deploy/io/text.h"

namespace lissom {
namespace {

std::string_view field_name(size_t field) {
  constexpr std::array<std::string_view, kFirstSlider> kNames{"t",  "x",  "y",     "z",     "qx",   "qy",
                                                              "qz", "qw", "windx", "windy", "windz"};
  return field < kFirstSlider ? kNames[field] : kSliders[field - kFirstSlider].name;
}

std::optional<PoseField> field_named(std::string name) {
  std::erase_if(name, [](char c) { return std::string_view(" _.#").find(c) != std::string_view::npos; });
  if (name == "time" || name == "timestamp" || name == "seconds") return kTime;
  for (size_t field = 0; field < kPoseFields; ++field) {
    if (name == field_name(field)) return static_cast<PoseField>(field);
  }
  const size_t axis = name.empty() ? std::string_view::npos : std::string_view("xyzw").find(name.back());
  if (axis == std::string_view::npos) return std::nullopt;
  name.pop_back();
  if (axis < 3 &&
      (name == "t" || name == "p" || name == "pos" || name == "position" || name == "translation"))
    return static_cast<PoseField>(kX + axis);
  if (name == "quat" || name == "quaternion" || name == "rot" || name == "rotation" || name == "orientation")
    return static_cast<PoseField>(kQx + axis);
  return std::nullopt;
}

/// In seconds or metres. Empty unless the field has such a unit.
std::optional<double> unit_named(std::optional<PoseField> field, const std::string& name) {
  static const std::map<std::string, double> kTimeUnits{{"s", 1},     {"sec", 1},   {"seconds", 1},
                                                        {"ms", 1e-3}, {"us", 1e-6}, {"ns", 1e-9}};
  static const std::map<std::string, double> kLengthUnits{
      {"m", 1}, {"cm", 0.01}, {"mm", 1e-3}, {"in", 0.0254}, {"ft", 0.3048}};
  const auto& units = field == kTime ? kTimeUnits : kLengthUnits;
  return field < kQx && units.contains(name) ? std::optional(units.at(name)) : std::nullopt;
}

/// The unit is NaN if the column names one that does not suit it.
PoseColumn parse_column(std::string_view cell) {
  const std::string text = lower_case(cell);
  PoseColumn column{.name = std::string(cell), .field = field_named(text)};
  if (column.field) return column;
  const size_t bracket = text.find_first_of("([");
  const size_t split = bracket != std::string::npos ? bracket : text.find_last_of("_ /");
  if (split == std::string::npos) return column;
  const std::optional<PoseField> field = field_named(text.substr(0, split));
  const std::string unit(trim(text.substr(split + 1), " )]"));
  const std::optional<double> known = unit_named(field, unit);
  if (!known && bracket == std::string::npos) return column;  // such as x_velocity
  return {.name = column.name,
          .field = field,
          .unit = known.value_or(unit.empty() ? 1 : std::numeric_limits<double>::quiet_NaN())};
}

bool may_be_rotation(const std::string& name) {
  const std::string text = lower_case(name);
  const auto mentions = [&](const char* word) { return text.find(word) != std::string::npos; };
  return (text.size() <= 3 && text.find_first_of("qrw") == 0) ||
         std::ranges::any_of(std::array{"rot", "quat", "euler", "angle", "orient", "yaw", "pitch", "roll"},
                             mentions);
}

/// A column of a skeleton CSV, such as `Head.qx`, as its joint and field.
std::optional<std::pair<std::string, PoseField>> joint_column(const std::string& name) {
  const size_t dot = name.rfind('.');
  if (dot == std::string::npos || dot == 0) return std::nullopt;
  for (size_t field = kX; field <= kQw; ++field) {
    if (lower_case(name.substr(dot + 1)) == field_name(field))
      return std::pair(name.substr(0, dot), static_cast<PoseField>(field));
  }
  return std::nullopt;
}

/// As `pos.x` is, unless there is a `pos.qx`, which makes `pos` a joint.
bool has_own_position(const PoseHeader& header) {
  return std::ranges::any_of(header.columns, [&](const PoseColumn& column) {
    if (column.field != kX) return false;
    const auto named = joint_column(column.name);
    return !named || std::ranges::none_of(header.columns, [&](const PoseColumn& other) {
      return joint_column(other.name) == std::pair(named->first, kQx);
    });
  });
}

/// Leaves alone a header that has a position of its own. Returns the joint, or nothing.
std::string choose_joint(const std::filesystem::path& path, const std::string& wanted, PoseHeader& header) {
  if (has_own_position(header)) return "";
  for (const PoseColumn& column : header.columns) {
    if (const auto named = joint_column(column.name); named && named->second == kX)
      header.joints.push_back(named->first);
  }
  if (header.joints.empty()) return "";
  const std::string& chosen =
      header.joints[wanted.empty() ? 0 : find_named(path, "joint", wanted, header.joints)];
  for (PoseColumn& column : header.columns) {
    if (const auto named = joint_column(column.name))
      column =
          named->first == chosen ? PoseColumn{.name = column.name, .field = named->second} : PoseColumn{};
  }
  return chosen;
}

void check_header(const std::filesystem::path& path, size_t number, const PoseHeader& header,
                  const std::string& joint) {
  const auto fail = [&](const std::string& cause) {
    throw InputError(path, number,
                     cause + "; " +
                         (joint.empty() ? kExpectedHeader
                                        : "a joint needs x, y and z, and all or none of qx, qy, qz and qw"));
  };
  const auto uses = [&](size_t field) {
    return std::ranges::count(header.columns, static_cast<PoseField>(field), &PoseColumn::field);
  };
  const bool rotates = uses(kQx) + uses(kQy) + uses(kQz) + uses(kQw) > 0;
  for (const PoseColumn& column : header.columns) {
    if (column.field && std::isnan(column.unit))
      fail("column " + excerpt(column.name) + " has an unknown unit");
    if (!column.field && !rotates && may_be_rotation(column.name))
      fail("unknown column " + excerpt(column.name) + ": a rotation must be a quaternion, not Euler angles");
  }
  const auto name_of = [&](PoseField field) {
    return std::ranges::find(header.columns, field, &PoseColumn::field)->name;
  };
  if (uses(kQx) * uses(kQy) * uses(kQz) == 1 && uses(kQw) == 0 &&
      lower_case(name_of(kQx).substr(joint.size())).find('q') == std::string::npos) {
    fail(excerpt(name_of(kQx)) + ", " + excerpt(name_of(kQy)) + " and " + excerpt(name_of(kQz)) +
         " look like Euler angles, but a rotation must be a quaternion");
  }
  for (size_t field = 0; field < kPoseFields; ++field) {
    const bool required = field < kQx || (rotates && field <= kQw);
    const std::string prefix = joint.empty() || field == kTime || field > kQw ? "" : joint + ".";
    if (uses(field) > 1 || (required && uses(field) == 0))
      fail("column " + excerpt(prefix + std::string(field_name(field))) +
           (uses(field) == 0 ? " is missing" : " is repeated"));
  }
}

}  // namespace

std::vector<std::string_view> cells_of(std::string_view line, char separator) {
  if (separator == ' ') return words(line);
  std::vector<std::string_view> cells;
  bool quoted = false;
  for (size_t start = 0, at = 0; at <= line.size(); ++at) {
    if (at < line.size() && line[at] == '"') quoted = !quoted;
    if (at < line.size() && (quoted || line[at] != separator)) continue;
    cells.push_back(trim(line.substr(start, at - start), " \t\"\xC2\xA0"));
    start = at + 1;
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

bool apply_unit_row(const std::vector<std::string_view>& cells, PoseHeader& header) {
  std::vector<PoseColumn> columns = header.columns;
  for (size_t i = 0; i < std::min(cells.size(), columns.size()); ++i) {
    const std::string name = lower_case(trim(cells[i], " ()[]-"));
    const std::optional<double> unit = unit_named(columns[i].field, name);
    if (columns[i].field && !unit && !name.empty()) return false;
    columns[i].unit = unit.value_or(columns[i].unit);
  }
  header.columns = std::move(columns);
  return true;
}

std::optional<PoseHeader> parse_pose_header(const std::filesystem::path& path, size_t number,
                                            std::string_view line, const std::string& joint) {
  for (const char separator : {',', ';', '\t', '|', ' '}) {
    PoseHeader header{.separator = separator, .columns = {}};
    for (const std::string_view cell : cells_of(line, separator))
      header.columns.push_back(parse_column(cell));
    const bool timed = std::ranges::count(header.columns, kTime, &PoseColumn::field) > 0;
    const std::string chosen = timed ? choose_joint(path, joint, header) : "";
    const auto known = std::ranges::count_if(
        header.columns, [](const PoseColumn& column) { return column.field.has_value(); });
    if (known < (separator == ' ' ? 4 : 2)) continue;
    check_header(path, number, header, chosen);
    return header;
  }
  return std::nullopt;
}

}  // namespace lissom
