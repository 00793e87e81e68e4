#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "host/mesh/scalar_type.h"

namespace lissom {

enum class ByteOrder { kText, kLittleEndian, kBigEndian };

/// Reads blank-separated tokens, with '#' comments, and the binary numbers that some formats put between
/// them. Faults throw InputError with the line or byte; `what` completes "expected ...".
class TokenReader {
 public:
  /// For a file that is all text.
  explicit TokenReader(const std::filesystem::path& path);
  /// For a file that may have binary parts.
  TokenReader(std::filesystem::path path, std::string bytes, ByteOrder order = ByteOrder::kText);

  /// Empty at the end of the file.
  std::string_view next();
  /// next(), in lower case.
  std::string keyword();
  bool number_is_next();
  /// After the last of `count` records, notes any that follow. A binary one has at least `record_bytes`.
  void note_surplus(std::string_view what, size_t count, std::vector<std::string>& notes,
                    size_t record_bytes = 0);
  bool line_has_more();
  void skip_line();
  /// Without the blanks around it.
  std::string_view rest_of_line();
  /// Moves past the line's end, to where binary data would start.
  void end_line();
  /// Moves past the next occurrence of `text`.
  void skip_past(std::string_view text);
  void skip_bytes(size_t count);
  /// Into the token just read.
  void step_back(size_t count) { at_ -= count; }
  size_t bytes_left() const { return text_.size() - at_; }
  /// Consumes `word` if it comes next, in any letter case.
  bool accept(std::string_view word);

  double number(std::string_view what);
  Eigen::Vector3d point();
  int integer(std::string_view what, int lowest, int highest);
  /// A count of records, refused at once if it passes `limit` or the rest of the file cannot hold them.
  int count(std::string_view what, int limit);
  ScalarType scalar_type();

  /// Those below read text or a binary `type`, by this.
  ByteOrder order = ByteOrder::kText;
  /// May be infinite or NaN.
  double any_number(std::string_view what, ScalarType type);
  double number(std::string_view what, ScalarType type);
  Eigen::Vector3d point(ScalarType type);
  int integer(std::string_view what, int lowest, int highest, ScalarType type);
  int count(std::string_view what, int limit, ScalarType type);
  void skip_numbers(size_t count, ScalarType type);

  int to_integer(double value, std::string_view what, int lowest, int highest) const;
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  void skip_blanks(bool across_lines);
  int to_count(int value, std::string_view what) const;

  std::filesystem::path path_;
  std::string text_;
  size_t at_ = 0;
};

}  // namespace lissom
