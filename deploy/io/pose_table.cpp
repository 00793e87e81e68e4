#include <algorithm>

#include "deploy/io/input_error.h"
#include "deploy/io/motion_formats.h"
#include "deploy/io/pose_columns.h"
#include "deploy/io/text.h"

namespace lissom {
namespace {

class PoseRows {
 public:
  PoseRows(const std::filesystem::path& path, PoseHeader header)
      : track_{.file = path, .times = {}, .poses = {}}, header_(std::move(header)) {
    track_.joints = header_.joints;
    for (const PoseColumn& column : header_.columns) {
      if (!column.field && !column.name.empty())
        track_.notes.push_back("column " + excerpt(column.name) + " is ignored");
    }
  }

  char separator() const { return header_.separator; }

  void add(size_t number, std::vector<std::string_view> cells) {
    line_ = number;
    if (cells.empty() || (track_.poses.empty() && apply_unit_row(cells, header_))) return;
    const size_t given = cells.size();
    const size_t named = header_.columns.size();
    cells.resize(named);
    if (given <= named && is_dropout(cells)) {
      ++dropouts_;
      return;
    }
    const auto is_read = [](const PoseColumn& column) { return column.field.has_value(); };
    if (given > named ||
        std::any_of(header_.columns.begin() + static_cast<ptrdiff_t>(given), header_.columns.end(), is_read))
      fail(std::to_string(given) + " values, but there are " + std::to_string(named) + " columns");
    std::array<double, kPoseFields> row{0, 0, 0, 0, 0, 0, 0, 1, NAN, NAN, NAN, NAN, NAN};
    for (size_t i = 0; i < named; ++i) {
      const PoseColumn& column = header_.columns[i];
      if (column.field) row[*column.field] = column.unit * value_of(cells[i], column);
    }
    append(row);
  }

  PoseTrack finish() {
    if (track_.poses.empty()) throw InputError(track_.file, "has a header but no poses");
    if (repeats_ > 0)
      track_.notes.push_back(std::to_string(repeats_) + " rows repeat the time before them, and are skipped");
    if (dropouts_ > 0)
      track_.notes.push_back(std::to_string(dropouts_) + " rows have no pose, and are skipped");
    track_.stored_frames = track_.poses.size() + repeats_ + dropouts_;
    return std::move(track_);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(track_.file, line_, cause); }

  /// A tracker that has lost its target still writes the time.
  bool is_dropout(const std::vector<std::string_view>& cells) const {
    for (size_t i = 0; i < cells.size(); ++i) {
      const std::optional<PoseField> field = header_.columns[i].field;
      const bool blank = cells[i].empty() || std::isnan(parse_number(cells[i]).value_or(0));
      if (field == kTime ? blank || cells[i].find_first_not_of("0123456789.,eE+-") != std::string_view::npos
                         : field && field <= kQw && !blank)
        return false;
    }
    return true;
  }

  double value_of(std::string_view cell, const PoseColumn& column) {
    std::string text(cell);
    std::ranges::replace(text, ',', '.');  // quoted, or under another separator: a decimal comma
    const double value = parse_number(text).value_or(NAN);
    const auto where = [&] { return excerpt(cell) + " in column " + excerpt(column.name); };
    if (!std::isfinite(value)) fail(where() + " is not a finite number");
    if (const size_t at = cell.find_first_of(".,"); at != std::string_view::npos) {
      if (decimal_mark_ != 0 && decimal_mark_ != cell[at])
        fail(where() + " has another decimal mark than the values before; is one a thousands separator?");
      decimal_mark_ = cell[at];
    }
    return value;
  }

  void append(const std::array<double, kPoseFields>& row) {
    const Triple position{row[kX], row[kY], row[kZ]};
    const Quaternion rotation{row[kQx], row[kQy], row[kQz], row[kQw]};
    if (length(position) > 1e9) fail("the position is beyond the limit of 1e9 m");
    if (std::abs(length(rotation) - 1) > 0.1)
      fail("the quaternion has length " + std::to_string(length(rotation)) + ", not 1");
    if (!track_.times.empty() && row[kTime] < track_.times.back())
      fail("time does not increase from the row before");
    if (!track_.times.empty() && row[kTime] == track_.times.back()) {
      ++repeats_;
      return;
    }
    track_.times.push_back(row[kTime]);
    track_.poses.push_back({.position = position, .rotation = normalized(rotation)});
    if (std::all_of(row.begin() + kWindX, row.end(), [](double value) { return std::isnan(value); })) return;
    Controls& controls = track_.controls.emplace_back();
    controls.wind = {row[kWindX], row[kWindY], row[kWindZ]};
    for (size_t i = 0; i < kSliders.size(); ++i) controls.*kSliders[i].value = row[kFirstSlider + i];
  }

  PoseTrack track_;
  PoseHeader header_;
  size_t line_ = 0;
  size_t repeats_ = 0;
  size_t dropouts_ = 0;
  char decimal_mark_ = 0;
};

bool is_tum_row(std::string_view line) {
  const std::vector<std::string_view> cells = words(line);
  return cells.size() == 8 &&
         std::ranges::all_of(cells, [](std::string_view cell) { return parse_number(cell).has_value(); });
}

/// Names match in any letter case, which must not give two joints the same columns.
void refuse_shared_columns(const std::filesystem::path& path, const std::vector<std::string>& joints,
                           const std::vector<std::string>& offered) {
  for (const std::string& joint : joints) {
    if (std::ranges::count(offered, joint) == 0 &&
        std::ranges::count(joints, lower_case(joint), lower_case) > 1)
      throw InputError(
          path, "lacks the joint " + excerpt(joint) + ", which differs from another only in its letter case");
  }
}

}  // namespace

std::vector<PoseTrack> read_pose_tables(const std::filesystem::path& path,
                                        const std::vector<std::string>& joints) {
  const std::string text = read_text(path);
  const bool may_be_tum = lower_case(to_utf8(path.extension())) != ".csv";
  std::vector<PoseRows> tables;
  size_t number = 0;
  for (const std::string_view line : split(text, '\n')) {
    ++number;
    // But a spreadsheet's #N/A is a bad value, not a comment.
    if (trim(line).starts_with("# ") || trim(line) == "#" || line.starts_with("```")) continue;
    if (tables.empty()) {
      const bool starts_tum = may_be_tum && is_tum_row(line);
      for (const std::string& joint : joints) {
        if (auto header = parse_pose_header(path, number, starts_tum ? "t x y z qx qy qz qw" : line, joint))
          tables.emplace_back(path, std::move(*header));
      }
      if (!starts_tum) continue;
    }
    const std::vector<std::string_view> cells = cells_of(line, tables.front().separator());
    for (PoseRows& rows : tables) rows.add(number, cells);
  }
  if (tables.empty()) {
    throw InputError(path, 1,
                     std::string("no header found; ") + kExpectedHeader +
                         (may_be_tum ? ", or the rows TUM's eight numbers" : ""));
  }
  std::vector<PoseTrack> tracks(tables.size());
  std::ranges::transform(tables, tracks.begin(), &PoseRows::finish);
  refuse_shared_columns(path, joints, tracks.front().joints);
  return tracks;
}

PoseTrack read_pose_table(const std::filesystem::path& path, const std::string& joint) {
  PoseTrack track = std::move(read_pose_tables(path, {joint}).front());
  if (joint.empty() && track.joints.size() > 1)
    track.notes.push_back("no joint is named, so the first, " + excerpt(track.joints.front()) + ", is used");
  return track;
}

}  // namespace lissom
