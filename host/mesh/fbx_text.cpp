#include "host/mesh/fbx_record.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "deploy/io/input_error.h"
#include "deploy/io/text.h"

namespace lissom {
namespace {

/// A record is `Name: value, value { records }`, and an array `Name: *count { a: number, number }`.
class TextFbxParser {
 public:
  TextFbxParser(const std::filesystem::path& path, std::string_view text) : path_(path), text_(text) {}

  FbxRecord parse() {
    FbxRecord root;
    read_children(root, 0);
    if (!text_.empty()) fail("a '}' closes nothing");
    return root;
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(path_, line_, "cannot be read as FBX: " + cause);
  }

  std::string_view take(size_t count) {
    const std::string_view taken = text_.substr(0, count);
    line_ += std::ranges::count(taken, '\n');
    text_.remove_prefix(taken.size());
    return taken;
  }

  /// The next character after blanks, commas and comments; 0 at the end.
  char peek() {
    take(text_.find_first_not_of(" \t\n,"));
    while (text_.starts_with(';')) {
      take(text_.find('\n'));
      take(text_.find_first_not_of(" \t\n,"));
    }
    return text_.empty() ? '\0' : text_.front();
  }

  size_t word_length() const { return std::min(text_.find_first_of(" \t\n,;:{}\""), text_.size()); }
  bool at_name() const { return text_.substr(word_length()).starts_with(':'); }
  bool at_value() {
    const char next = peek();
    return next != '\0' && next != '{' && next != '}' && !at_name();
  }

  void expect(std::string_view mark) {
    if (peek() == '\0') fail("it is cut short");
    if (!text_.starts_with(mark)) fail(fmt::format("expected '{}' before {}", mark, excerpt(text_)));
    take(mark.size());
  }

  void read_children(FbxRecord& parent, int depth) {
    if (depth > kDeepestFbxRecord) fail("its records nest more than 64 deep");
    while (peek() != '\0' && text_.front() != '}') {
      FbxRecord& record = parent.children.emplace_back();
      record.line = line_;
      record.name = take(word_length());
      expect(":");
      if (peek() == '*') {
        read_array(record);
        continue;
      }
      while (at_value()) record.values.push_back(read_value());
      if (peek() != '{') continue;
      take(1);
      read_children(record, depth + 1);
      expect("}");
    }
  }

  void read_array(FbxRecord& record) {
    const std::string_view count = take(word_length()).substr(1);
    expect("{");
    if (peek() != '}') expect("a:");
    while (at_value()) {
      const std::string_view word = take(std::max<size_t>(word_length(), 1));
      const std::optional<double> number = parse_number(word);
      if (!number) fail(excerpt(word) + " is not a number");
      record.array.push_back(*number);
    }
    expect("}");
    if (parse_number(count) != static_cast<double>(record.array.size())) {
      fail(fmt::format("{} has {} numbers, but says that it has {}", excerpt(record.name),
                       record.array.size(), excerpt(count)));
    }
  }

  FbxRecord::Value read_value() {
    if (text_.front() == '"') {
      take(1);
      std::string quoted(take(text_.find('"')));
      expect("\"");
      for (size_t at = quoted.find("&quot;"); at != std::string::npos; at = quoted.find("&quot;", at))
        quoted.replace(at, 6, "\"");
      return quoted;
    }
    const std::string_view word = take(word_length());
    int64_t whole = 0;
    if (const auto [end, error] = std::from_chars(word.begin(), word.end(), whole);
        error == std::errc{} && end == word.end())
      return whole;
    if (const std::optional<double> number = parse_number(word)) return *number;
    return std::string(word);
  }

  const std::filesystem::path& path_;
  std::string_view text_;
  size_t line_ = 1;
};

}  // namespace

FbxRecord parse_text_fbx(const std::filesystem::path& path, std::string_view text) {
  return TextFbxParser(path, text).parse();
}

}  // namespace lissom
