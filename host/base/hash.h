#pragma once

#include <cstdint>
#include <span>

namespace lissom {

/// 64-bit FNV-1a over the bytes of values that have no padding.
class Hash {
 public:
  template <class Range>
  void add(const Range& values) {
    for (const std::byte byte : std::as_bytes(std::span(std::data(values), std::size(values)))) {
      value_ = (value_ ^ static_cast<uint64_t>(byte)) * 0x100000001b3;
    }
  }
  uint64_t value() const { return value_; }

 private:
  uint64_t value_ = 0xcbf29ce484222325;
};

}  // namespace lissom
