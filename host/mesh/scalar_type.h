#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace lissom {

/// How a binary file stores a number.
struct ScalarType {
  enum Kind { kSigned, kUnsigned, kReal };
  Kind kind;
  size_t bytes;

  /// By its name in PLY or VTK, in any letter case.
  static std::optional<ScalarType> named(std::string_view name);
  double decode(const char* data, bool big_endian) const;
};

inline constexpr ScalarType kUint16{.kind = ScalarType::kUnsigned, .bytes = 2};
inline constexpr ScalarType kInt32{.kind = ScalarType::kSigned, .bytes = 4};
inline constexpr ScalarType kUint32{.kind = ScalarType::kUnsigned, .bytes = 4};
inline constexpr ScalarType kUint64{.kind = ScalarType::kUnsigned, .bytes = 8};
inline constexpr ScalarType kFloat32{.kind = ScalarType::kReal, .bytes = 4};
inline constexpr ScalarType kFloat64{.kind = ScalarType::kReal, .bytes = 8};

}  // namespace lissom
