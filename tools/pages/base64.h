#pragma once

#include <span>
#include <string>

namespace lissom {

template <class Values>
std::string base64(const Values& values) {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  unsigned bits = 0;
  int held = 0;
  for (const std::byte byte : std::as_bytes(std::span(values.data(), values.size()))) {
    bits = bits << 8 | static_cast<unsigned>(byte);
    for (held += 8; held >= 6; held -= 6) text += kDigits[bits >> (held - 6) & 63];
  }
  if (held > 0) text += kDigits[bits << (6 - held) & 63];
  return text;  // atob() needs no padding
}

}  // namespace lissom
