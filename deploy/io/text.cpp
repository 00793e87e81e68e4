#include "deploy/io/text.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdio>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"

namespace lissom {
namespace {

void append_utf8(std::string& text, uint32_t code) {
  const int continuations = int{code >= 0x80} + int{code >= 0x800} + int{code >= 0x10000};
  const uint32_t lead = continuations == 0 ? 0 : 0xFF80U >> continuations;
  text += static_cast<char>(lead | (code >> (6 * continuations)));
  for (int i = continuations - 1; i >= 0; --i) text += static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3F));
}

std::string from_utf16(std::string_view bytes, bool big_endian) {
  const auto unit = [&](size_t at) {
    const uint32_t first = static_cast<uint8_t>(bytes[at]);
    const uint32_t second = static_cast<uint8_t>(bytes[at + 1]);
    return big_endian ? first << 8 | second : second << 8 | first;
  };
  std::string text;
  for (size_t at = 0; at + 1 < bytes.size(); at += 2) {
    uint32_t code = unit(at);
    if (code >= 0xD800 && code < 0xDC00 && at + 3 < bytes.size()) {
      at += 2;
      code = 0x10000 + ((code & 0x3FF) << 10) + (unit(at) & 0x3FF);
    }
    append_utf8(text, code);
  }
  return text;
}

}  // namespace

bool has_byte_order_mark(std::string_view bytes) {
  return bytes.starts_with("\xFE\xFF") || bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xEF\xBB\xBF");
}

std::string read_text(const std::filesystem::path& path) { return decode_text(path, read_file(path)); }

std::string decode_text(const std::filesystem::path& path, std::string text) {
  if (text.size() >= 2) {
    const bool big_endian = text.starts_with("\xFE\xFF") || text[0] == '\0';
    if (big_endian || text.starts_with("\xFF\xFE") || text[1] == '\0') text = from_utf16(text, big_endian);
  }
  if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  if (text.find('\0') != std::string::npos)
    throw InputError(path, "holds binary data where text is expected");
  size_t kept = 0;
  for (size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '\r' && text[at + 1] == '\n') continue;
    text[kept++] = text[at] == '\r' ? '\n' : text[at];
  }
  text.resize(kept);
  return text;
}

std::string with_plain_spaces(std::string text) {
  for (size_t at = text.find("\xC2\xA0"); at != std::string::npos; at = text.find("\xC2\xA0", at))
    text[at] = text[at + 1] = ' ';
  return text;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (size_t end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

std::vector<std::string_view> words(std::string_view text) {
  std::vector<std::string_view> parts;
  for (text = trim(text); !text.empty(); text = trim(text.substr(parts.back().size())))
    parts.push_back(text.substr(0, text.find_first_of(" \t")));
  return parts;
}

std::string_view trim(std::string_view text, std::string_view blanks) {
  const size_t first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(blanks) + 1 - first);
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::optional<double> parse_number(std::string_view text) {
  constexpr std::string_view kTypesetMinus = "\xE2\x88\x92";
  if (text.starts_with(kTypesetMinus))
    return parse_number("-" + std::string(text.substr(kTypesetMinus.size())));
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const std::string_view rest = text.substr(end - text.data());
  if (error == std::errc::invalid_argument) return std::nullopt;
  if (rest.empty() && error == std::errc{}) return value;
  if (rest.empty()) {  // beyond a double's range
    const bool tiny = text.find("e-") != std::string_view::npos || text.find("E-") != std::string_view::npos;
    return tiny ? 0 : INFINITY;
  }
  // Microsoft's older C library prints 1.#INF, 1.#QNAN and -1.#IND, and rounds even those: 1.#J and 1.$.
  if (std::abs(value) == 1 && (rest[0] == '#' || rest == "$")) return NAN;
  if (std::isnan(value) && (rest == "q" || rest == "Q" || rest == "s" || rest == "S")) return NAN;
  if (rest[0] != 'D' && rest[0] != 'd') return std::nullopt;
  std::string standard(text);  // from Fortran's exponent
  if (standard.find_first_of("dD", text.size() - rest.size() + 1) != std::string::npos) return std::nullopt;
  standard[text.size() - rest.size()] = 'e';
  return parse_number(standard);
}

std::string excerpt(std::string_view text) {
  constexpr size_t kLongest = 40;
  std::string shown(text.substr(0, kLongest));
  std::replace_if(shown.begin(), shown.end(), [](char c) { return static_cast<uint8_t>(c) < 0x20; }, ' ');
  return "'" + shown + (text.size() > kLongest ? "...'" : "'");
}

}  // namespace lissom
