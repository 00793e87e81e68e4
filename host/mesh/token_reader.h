#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <string>
#include <string_view>

namespace lissom {

/// Reads blank-separated tokens from a text file in which '#' starts a comment. Faults throw InputError with
/// the line; `what` completes "expected ...".
class TokenReader {
 public:
  explicit TokenReader(const std::filesystem::path& path);

  /// Empty at the end of the file.
  std::string_view next();
  bool line_has_more();
  void skip_line();

  double number(std::string_view what);
  Eigen::Vector3d point();
  int integer(std::string_view what, int lowest, int highest);
  /// A count of records, refused at once if it passes `limit` or the rest of the file cannot hold them.
  int count(std::string_view what, int limit);

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  void skip_blanks(bool across_lines);

  std::filesystem::path path_;
  std::string text_;
  size_t at_ = 0;
  size_t line_ = 1;
};

}  // namespace lissom
