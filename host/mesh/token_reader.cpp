#include "host/mesh/token_reader.h"

#include <fmt/format.h>

#include "deploy/io/input_error.h"
#include "deploy/io/text.h"

namespace lissom {

TokenReader::TokenReader(const std::filesystem::path& path) : path_(path), text_(read_text(path)) {}

void TokenReader::skip_blanks(bool across_lines) {
  while (at_ < text_.size()) {
    const char c = text_[at_];
    if (c == '#') {
      skip_line();
    } else if (c == '\\' && text_[at_ + 1] == '\n') {  // a continued line
      at_ += 2;
      ++line_;
    } else if (c == ' ' || c == '\t' || (c == '\n' && across_lines)) {
      line_ += static_cast<size_t>(c == '\n');
      ++at_;
    } else {
      return;
    }
  }
}

std::string_view TokenReader::next() {
  skip_blanks(true);
  const size_t start = at_;
  at_ = std::min(text_.find_first_of(" \t\n#", at_), text_.size());
  return std::string_view(text_).substr(start, at_ - start);
}

bool TokenReader::line_has_more() {
  skip_blanks(false);
  return at_ < text_.size() && text_[at_] != '\n';
}

void TokenReader::skip_line() { at_ = std::min(text_.find('\n', at_), text_.size()); }

double TokenReader::number(std::string_view what) {
  const std::string_view token = next();
  if (token.empty()) fail(fmt::format("the file ends where {} is expected", what));
  const double value = parse_number(token).value_or(NAN);
  if (!std::isfinite(value))
    fail(fmt::format("expected {}, but {} is not a finite number", what, excerpt(token)));
  return value;
}

Eigen::Vector3d TokenReader::point() {
  Eigen::Vector3d point;
  for (int axis = 0; axis < 3; ++axis) {
    if (axis > 0 && !line_has_more()) fail("a vertex needs three coordinates");
    point[axis] = number("a coordinate");
  }
  return point;
}

int TokenReader::integer(std::string_view what, int lowest, int highest) {
  const double value = number(what);
  if (value != std::floor(value) || value < lowest || value > highest) {
    const std::string range =
        lowest == highest ? fmt::format("of {}", lowest) : fmt::format("from {} to {}", lowest, highest);
    fail(fmt::format("expected {} {}, but found {}", what, range, value));
  }
  return static_cast<int>(value);
}

int TokenReader::count(std::string_view what, int limit) {
  const int value = integer(what, 0, limit);
  if (static_cast<size_t>(value) > (text_.size() - at_) / 2) {
    fail(fmt::format("{} of {} is more than the file holds; is it cut short?", what, value));
  }
  return value;
}

void TokenReader::fail(const std::string& cause) const { throw InputError(path_, line_, cause); }

}  // namespace lissom
