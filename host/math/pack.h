#pragma once

// A float in each SIMD lane, as a scalar type for the energies.

#include <array>
#include <experimental/simd>
#include <numbers>

#include "host/math/vec3.h"

namespace lissom {

using Pack = std::experimental::native_simd<float>;

inline constexpr int kPackLanes = Pack::size();

template <>
struct ScalarOps<Pack> {
  static LISSOM_ELEMENT Pack at_least(const Pack& value, const Pack& floor) { return max(value, floor); }
  static LISSOM_ELEMENT Pack at_most(const Pack& value, const Pack& ceiling) { return min(value, ceiling); }
  static LISSOM_ELEMENT Pack if_positive(const Pack& value, const Pack& yes, Pack no) {
    where(value > 0.0F, no) = yes;
    return no;
  }
  static LISSOM_ELEMENT Pack inverse_root(const Pack& value) { return 1.0F / sqrt(value); }
  static LISSOM_ELEMENT bool is_below(const Pack& value, float limit) { return any_of(value < limit); }

  // The library's atan2 and log are not vectorised.

  /// To float precision.
  static LISSOM_ELEMENT Pack angle(const Pack& sine, const Pack& cosine) {
    const Pack across = abs(sine);
    const Pack along = abs(cosine);
    const Pack low = min(across, along);
    const Pack high = max(across, along) + 1e-30F;
    // The angle from the nearer axis, measured from pi / 4 if that is nearer, so that a short series will
    // do.
    const auto beyond = low > 0.41421356F * high;
    Pack top = low, bottom = high, result = 0.0F;
    where(beyond, top) -= high;
    where(beyond, bottom) += low;
    where(beyond, result) = std::numbers::pi_v<float> / 4;
    const Pack tangent = top / bottom;
    const Pack square = tangent * tangent;
    // A minimax fit of (atan(t) / t - 1) / t^2, within 2e-8 of the angle.
    const Pack series = (-0.333329552F + 0.199779235F * square) +
                        (square * square) * (-0.138798191F + 0.0806020051F * square);
    result += tangent + (tangent * square) * series;
    where(across > along, result) = std::numbers::pi_v<float> / 2 - result;
    where(cosine < 0.0F, result) = std::numbers::pi_v<float> - result;
    where(sine < 0.0F, result) = -result;
    return result;
  }

  /// To float precision from 0.1 to 10, and smooth and rising beyond.
  static LISSOM_ELEMENT Pack logarithm(const Pack& value) {
    const Pack root = sqrt(sqrt(value));
    const Pack ratio =
        (value - 1.0F) / ((root + 1.0F) * (root + 1.0F) * (root * root + 1.0F));  // (root - 1) / (root + 1)
    Pack series = 0.0F;
    for (int power = 11; power > 0; power -= 2)
      series = 1.0F / static_cast<float>(power) + ratio * ratio * series;
    return 8.0F * ratio * series;
  }
};

template <>
struct Lanes<Pack> {
  template <class Function>
  static LISSOM_ELEMENT Pack each(const Vec3<Pack>& x, Vec3<Pack>& normal, const Function& function) {
    std::array<float, kPackLanes> values;
    std::array<Vec3<float>, kPackLanes> normals;
    for (int i = 0; i < kPackLanes; ++i)
      values[i] = function(Vec3<float>{x.x[i], x.y[i], x.z[i]}, normals[i]);
    normal = {Pack([&](size_t i) { return normals[i].x; }), Pack([&](size_t i) { return normals[i].y; }),
              Pack([&](size_t i) { return normals[i].z; })};
    return {values.data(), std::experimental::element_aligned};
  }
};

}  // namespace lissom
