#pragma once

#include <cstdint>
#include <span>
#include <string_view>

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
  /// Of the code that makes a stage's result. The first adds nothing, since keys without one are its own.
  void add_revision(std::string_view stage, int revision) {
    if (revision == 1) return;
    add(stage);
    add(std::span(&revision, 1));
  }
  uint64_t value() const { return value_; }

 private:
  uint64_t value_ = 0xcbf29ce484222325;
};

}  // namespace lissom
