#include "deploy/io/pose_file.h"

#include <algorithm>
#include <charconv>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "deploy/io/text.h"

namespace lissom {
namespace {

constexpr std::array<std::string_view, 8> kColumns{"t", "x", "y", "z", "qx", "qy", "qz", "qw"};
constexpr size_t kPositionColumns = 4;
constexpr std::string_view kPadding = " \t\"";
constexpr std::string_view kExpected = "the header must be t,x,y,z or t,x,y,z,qx,qy,qz,qw";

struct Header {
  char separator = ',';
  std::vector<size_t> columns;  // for each cell of a row, its index in kColumns
};

std::vector<std::string_view> cells_of(std::string_view line, char separator) {
  std::vector<std::string_view> cells = split(line, separator);
  for (std::string_view& cell : cells) cell = trim(cell, kPadding);
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

/// Empty when the line is a title: one that names fewer than two known columns.
std::optional<Header> parse_header(const std::filesystem::path& path, size_t number, std::string_view line) {
  for (const char separator : {',', ';', '\t'}) {
    Header header{separator, {}};
    std::optional<std::string_view> unknown;
    for (const std::string_view cell : cells_of(line, separator)) {
      const auto* found = std::ranges::find(kColumns, lower_case(cell));
      if (found != kColumns.end()) {
        header.columns.push_back(found - kColumns.begin());
      } else if (!unknown) {
        unknown = cell;
      }
    }
    if (header.columns.size() < 2) continue;
    const auto fail = [&](const std::string& cause) {
      throw InputError(path, number, cause + "; " + std::string(kExpected));
    };
    if (unknown) fail("unknown column " + excerpt(*unknown));
    const bool rotates = std::ranges::max(header.columns) >= kPositionColumns;
    for (size_t column = 0; column < (rotates ? kColumns.size() : kPositionColumns); ++column) {
      const auto uses = std::ranges::count(header.columns, column);
      if (uses != 1)
        fail("column " + excerpt(kColumns[column]) + (uses == 0 ? " is missing" : " is repeated"));
    }
    return header;
  }
  return std::nullopt;
}

void append_row(PoseTrack& track, size_t number, std::string_view line, const Header& header) {
  const auto fail = [&](const std::string& cause) { throw InputError(track.file, number, cause); };
  const std::vector<std::string_view> cells = cells_of(line, header.separator);
  if (cells.empty()) return;
  if (cells.size() != header.columns.size()) {
    fail(std::to_string(cells.size()) + " values, but the header names " +
         std::to_string(header.columns.size()));
  }
  std::array<double, 8> row{0, 0, 0, 0, 0, 0, 0, 1};
  for (size_t i = 0; i < cells.size(); ++i) {
    std::string cell(cells[i]);
    std::ranges::replace(cell, ',', '.');  // only reached under another separator: a decimal comma
    const double value = parse_number(cell).value_or(NAN);
    if (!std::isfinite(value)) {
      fail(excerpt(cells[i]) + " in column " + excerpt(kColumns[header.columns[i]]) +
           " is not a finite number");
    }
    row[header.columns[i]] = value;
  }
  const Triple position{row[1], row[2], row[3]};
  const Quaternion rotation{row[4], row[5], row[6], row[7]};
  if (length(position) > 1e9) fail("the position is beyond the limit of 1e9 m");
  if (std::abs(length(rotation) - 1) > 0.1) {
    fail("the quaternion has length " + std::to_string(length(rotation)) + ", not 1");
  }
  if (!track.times.empty() && row[0] <= track.times.back())
    fail("time does not increase from the row before");
  track.times.push_back(row[0]);
  track.poses.push_back({position, normalized(rotation)});
}

}  // namespace

PoseTrack read_pose_file(const std::filesystem::path& path) {
  const std::string text = read_text(path);
  PoseTrack track{path, {}, {}};
  std::optional<Header> header;
  size_t number = 0;
  for (const std::string_view line : split(text, '\n')) {
    ++number;
    if (trim(line).starts_with("# ")) continue;  // but a spreadsheet's #N/A is a bad value, not a comment
    if (header) {
      append_row(track, number, line, *header);
    } else {
      header = parse_header(path, number, line);
    }
  }
  if (!header) throw InputError(path, 1, "no header found; " + std::string(kExpected));
  if (track.poses.empty()) throw InputError(path, "has a header but no poses");
  return track;
}

Clip resample(const PoseTrack& track, double step) {
  constexpr double kRoundedTimestamp = 0.02;  // steps; a last time such as 3.333 still counts as a frame
  const double steps = (track.times.back() - track.times.front()) / step + kRoundedTimestamp;
  if (steps >= kMaxClipFrames) {
    throw InputError(track.file, "lasts more than the limit of 10,000,000 frames; is t in seconds?");
  }
  Clip clip(static_cast<size_t>(steps) + 1, track.poses.back());
  const auto elapsed = [&](size_t row) { return track.times[row] - track.times.front(); };
  size_t next = 1;
  for (size_t frame = 0; frame < clip.size(); ++frame) {
    const double time = static_cast<double>(frame) * step;
    while (next < track.times.size() && elapsed(next) < time) ++next;
    if (next == track.times.size()) break;
    clip[frame] = interpolate(track.poses[next - 1], track.poses[next],
                              (time - elapsed(next - 1)) / (elapsed(next) - elapsed(next - 1)));
  }
  return clip;
}

void write_pose_file(const std::filesystem::path& path, const Clip& clip, double step) {
  std::string text = "t,x,y,z,qx,qy,qz,qw\n";
  for (size_t frame = 0; frame < clip.size(); ++frame) {
    const auto& [p, q] = clip[frame];
    for (const double value : {static_cast<double>(frame) * step, p[0], p[1], p[2], q[0], q[1], q[2], q[3]}) {
      std::array<char, 32> digits{};
      text.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr);
      text += ',';
    }
    text.back() = '\n';
  }
  write_file(path, text);
}

}  // namespace lissom
