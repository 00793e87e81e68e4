#pragma once

#include <string>
#include <string_view>

namespace lissom {

/// Bytes from raw or base64 text. VTK pads a header and its data apart, so padding may come anywhere.
class ByteSource {
 public:
  ByteSource(std::string_view text, bool base64) : text_(text), base64_(base64) {}

  /// Fewer than `count` at the end.
  std::string take(size_t count) {
    constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::string bytes;
    for (; bytes.size() < count && !text_.empty(); text_.remove_prefix(1)) {
      if (!base64_) {
        bytes += text_.front();
      } else if (text_.front() == '=') {
        held_ = 0;
      } else if (const size_t digit = kDigits.find(text_.front()); digit != std::string_view::npos) {
        bits_ = bits_ << 6 | digit;
        held_ += 6;
        if (held_ >= 8) bytes += static_cast<char>(bits_ >> (held_ -= 8));
      }
    }
    return bytes;
  }

 private:
  std::string_view text_;
  bool base64_;
  size_t bits_ = 0;
  int held_ = 0;
};

}  // namespace lissom
