#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lissom {

/// The file as UTF-8 with "\n" line ends and no byte-order mark. UTF-16 is converted. Throws InputError.
std::string read_text(const std::filesystem::path& path);

/// The same for bytes already read from `path`.
std::string decode_text(const std::filesystem::path& path, std::string text);
/// In place of the no-break ones that pasting from a page brings.
std::string with_plain_spaces(std::string text);
/// Whether the bytes start as UTF-16 or UTF-8 text with a byte-order mark does.
bool has_byte_order_mark(std::string_view bytes);

std::vector<std::string_view> split(std::string_view text, char separator);
/// The parts between runs of spaces and tabs.
std::vector<std::string_view> words(std::string_view text);
std::string_view trim(std::string_view text, std::string_view blanks = " \t");
std::string lower_case(std::string_view text);

/// The whole of `text` as a number, whatever the locale. Any C library's infinity or NaN parses, so callers
/// check finiteness.
std::optional<double> parse_number(std::string_view text);

/// A short, printable, quoted excerpt for an error message.
std::string excerpt(std::string_view text);

}  // namespace lissom
