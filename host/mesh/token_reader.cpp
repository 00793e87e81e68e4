#include "host/mesh/token_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "deploy/io/input_error.h"
#include "deploy/io/text.h"

namespace lissom {

TokenReader::TokenReader(const std::filesystem::path& path)
    : path_(path), text_(with_plain_spaces(read_text(path))) {}

TokenReader::TokenReader(std::filesystem::path path, std::string bytes, ByteOrder byte_order)
    : order(byte_order), path_(std::move(path)), text_(std::move(bytes)) {
  const auto is_all_text = [&] {
    return text_.find('\0') == std::string::npos &&
           lower_case(text_.substr(0, 1024)).find("binary") == std::string::npos;
  };
  if (order == ByteOrder::kText && (has_byte_order_mark(text_) || is_all_text()))
    text_ = with_plain_spaces(decode_text(path_, std::move(text_)));
}

void TokenReader::skip_blanks(bool across_lines) {
  while (at_ < text_.size()) {
    const char c = text_[at_];
    if (c == '#') {
      skip_line();
    } else if (c == '\\' && text_[at_ + 1] == '\n') {  // a continued line
      at_ += 2;
    } else if (c == ' ' || c == '\t' || c == '\r' || (c == '\n' && across_lines)) {
      ++at_;
    } else {
      return;
    }
  }
}

std::string_view TokenReader::next() {
  skip_blanks(true);
  const size_t start = at_;
  at_ = std::min(text_.find_first_of(" \t\r\n#", at_), text_.size());
  // As in 1.#INF, which is no number and a comment.
  if (at_ >= start + 2 && text_.compare(at_ - 2, 3, "1.#") == 0 &&
      std::isupper(static_cast<unsigned char>(text_[at_ + 1])) != 0)
    at_ = std::min(text_.find_first_of(" \t\r\n", at_), text_.size());
  return std::string_view(text_).substr(start, at_ - start);
}

std::string TokenReader::keyword() { return lower_case(next()); }

bool TokenReader::accept(std::string_view word) {
  const size_t start = at_;
  if (keyword() == word) return true;
  at_ = start;
  return false;
}

bool TokenReader::number_is_next() {
  const size_t start = at_;
  const bool found = parse_number(next()).has_value();
  at_ = start;
  return found;
}

void TokenReader::note_surplus(std::string_view what, size_t count, std::vector<std::string>& notes,
                               size_t record_bytes) {
  if (order == ByteOrder::kText ? !number_is_next() : bytes_left() < record_bytes) return;
  notes.push_back(fmt::format("{} holds more {} than its count of {}, and those are left out",
                              path_.filename().string(), what, count));
}

bool TokenReader::line_has_more() {
  skip_blanks(false);
  return at_ < text_.size() && text_[at_] != '\n';
}

void TokenReader::skip_line() { at_ = std::min(text_.find('\n', at_), text_.size()); }

std::string_view TokenReader::rest_of_line() {
  const size_t start = at_;
  skip_line();
  return trim(std::string_view(text_).substr(start, at_ - start), " \t\r");
}

void TokenReader::end_line() {
  skip_line();
  if (at_ < text_.size()) ++at_;
}

void TokenReader::skip_past(std::string_view text) {
  const size_t found = text_.find(text, at_);
  if (found == std::string::npos) fail(excerpt(text) + " is missing; is the file cut short?");
  at_ = found + text.size();
}

void TokenReader::skip_bytes(size_t count) {
  if (count > bytes_left()) fail("the file ends early; is it cut short?");
  at_ += count;
}

double TokenReader::any_number(std::string_view what, ScalarType type) {
  const bool text = order == ByteOrder::kText;
  const std::string_view token = text ? next() : std::string_view(text_).substr(at_, type.bytes);
  if (token.size() < (text ? 1 : type.bytes)) fail(fmt::format("the file ends where {} is expected", what));
  if (!text) {
    return type.decode(&text_[std::exchange(at_, at_ + type.bytes)], order == ByteOrder::kBigEndian);
  }
  const std::optional<double> value = parse_number(token);
  if (!value) {
    const bool comma = token.find(',') != std::string_view::npos;
    fail(fmt::format("expected {}, but {} is not a finite number{}", what, excerpt(token),
                     comma ? "; the decimal mark must be a point" : ""));
  }
  return *value;
}

double TokenReader::number(std::string_view what, ScalarType type) {
  const double value = any_number(what, type);
  if (!std::isfinite(value)) fail(fmt::format("expected {}, but '{}' is not a finite number", what, value));
  return value;
}

double TokenReader::number(std::string_view what) {
  const ByteOrder kept = std::exchange(order, ByteOrder::kText);
  const double value = number(what, kFloat64);
  order = kept;
  return value;
}

Eigen::Vector3d TokenReader::point() {
  Eigen::Vector3d point;
  for (double& coordinate : point) {
    if (&coordinate != point.data() && !line_has_more()) fail("a vertex needs three coordinates");
    coordinate = number("a coordinate");
  }
  return point;
}

Eigen::Vector3d TokenReader::point(ScalarType type) {
  Eigen::Vector3d point;
  for (double& coordinate : point) coordinate = number("a coordinate", type);
  return point;
}

int TokenReader::to_integer(double value, std::string_view what, int lowest, int highest) const {
  if (value != std::floor(value) || value < lowest || value > highest) {
    const std::string range =
        lowest == highest ? fmt::format("of {}", lowest) : fmt::format("from {} to {}", lowest, highest);
    fail(fmt::format("expected {} {}, but found {}", what, range, value));
  }
  return static_cast<int>(value);
}

int TokenReader::integer(std::string_view what, int lowest, int highest) {
  return to_integer(number(what), what, lowest, highest);
}

int TokenReader::integer(std::string_view what, int lowest, int highest, ScalarType type) {
  return to_integer(number(what, type), what, lowest, highest);
}

int TokenReader::to_count(int value, std::string_view what) const {
  if (static_cast<size_t>(value) > bytes_left() / 2)
    fail(fmt::format("{} of {} is more than the file holds; is it cut short?", what, value));
  return value;
}

int TokenReader::count(std::string_view what, int limit) { return to_count(integer(what, 0, limit), what); }

int TokenReader::count(std::string_view what, int limit, ScalarType type) {
  return to_count(integer(what, 0, limit, type), what);
}

ScalarType TokenReader::scalar_type() {
  const std::string_view name = next();
  const std::optional<ScalarType> type = ScalarType::named(name);
  if (!type) fail("unknown number type " + excerpt(name));
  return *type;
}

void TokenReader::skip_numbers(size_t count, ScalarType type) {
  for (size_t i = 0; i < count; ++i) any_number("a value", type);
}

void TokenReader::fail(const std::string& cause) const {
  if (order != ByteOrder::kText) throw InputError(path_, fmt::format("at byte {}: {}", at_, cause));
  const std::string_view before = std::string_view(text_).substr(0, at_);
  throw InputError(path_, 1 + std::ranges::count(before, '\n'), cause);
}

}  // namespace lissom
