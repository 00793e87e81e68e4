#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "deploy/format/controls.h"

namespace lissom {

enum PoseField : size_t {
  kTime,
  kX,
  kY,
  kZ,
  kQx,
  kQy,
  kQz,
  kQw,
  kWindX,
  kWindY,
  kWindZ,
  kFirstSlider,
  kPoseFields = kFirstSlider + kSliders.size()
};

struct PoseColumn {
  std::string name;                // as written
  std::optional<PoseField> field;  // empty for a column that is ignored
  double unit = 1;                 // in seconds or metres
};

struct PoseHeader {
  char separator;  // a space stands for any run of blanks
  std::vector<PoseColumn> columns;
  std::vector<std::string> joints;  // of a skeleton CSV, whose other joints' columns have no name
};

inline constexpr const char* kExpectedHeader = "the header must be t,x,y,z or t,x,y,z,qx,qy,qz,qw";

/// Trimmed and unquoted, without the empty cells at the end.
std::vector<std::string_view> cells_of(std::string_view line, char separator);

/// Empty when the line is a title. Throws InputError for a header that cannot be used. Of a skeleton
/// it takes that joint, or else the first.
std::optional<PoseHeader> parse_pose_header(const std::filesystem::path& path, size_t number,
                                            std::string_view line, const std::string& joint);

/// False, with the header untouched, unless each cell is blank or a unit that suits its column.
bool apply_unit_row(const std::vector<std::string_view>& cells, PoseHeader& header);

}  // namespace lissom
