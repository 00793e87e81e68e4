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

inline constexpr ScalarType kUint16{ScalarType::kUnsigned, 2};
inline constexpr ScalarType kInt32{ScalarType::kSigned, 4};
inline constexpr ScalarType kUint32{ScalarType::kUnsigned, 4};
inline constexpr ScalarType kUint64{ScalarType::kUnsigned, 8};
inline constexpr ScalarType kFloat32{ScalarType::kReal, 4};
inline constexpr ScalarType kFloat64{ScalarType::kReal, 8};

}  // namespace lissom
