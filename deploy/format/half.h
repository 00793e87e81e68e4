#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace lissom {

/// IEEE binary16, to nearest even, saturating at the largest finite value.
inline uint16_t to_half(float value) {
  const float magnitude = std::min(std::abs(value), 65504.0F);
  const int exponent = magnitude < 0x1p-14F ? -14 : std::ilogb(magnitude);
  const int mantissa = static_cast<int>(std::nearbyint(std::ldexp(magnitude, 10 - exponent)));
  return static_cast<uint16_t>((std::signbit(value) ? 0x8000 : 0) + ((exponent + 14) << 10) + mantissa);
}

inline float from_half(uint16_t bits) {
  const uint32_t exponent = bits >> 10 & 0x1F;
  const uint32_t mantissa = bits & 0x3FF;
  if (exponent == 0x1F) return NAN;
  const float magnitude = exponent == 0 ? static_cast<float>(mantissa) * 0x1p-24F
                                        : std::bit_cast<float>((exponent + 112) << 23 | mantissa << 13);
  return (bits & 0x8000) != 0 ? -magnitude : magnitude;
}

}  // namespace lissom
