#pragma once

// The element energies compile under nvcc, and for any scalar type T that has arithmetic, sqrt, atan2, log
// and the clamp below: double, float, a SIMD pack or a dual number.

#include <cmath>
#include <type_traits>

#ifdef __CUDACC__
#define LISSOM_ELEMENT __host__ __device__ __forceinline__
#define LISSOM_UNROLL _Pragma("unroll")
#else
#define LISSOM_ELEMENT inline __attribute__((always_inline))
// Before a loop over an element's corners, so that its arrays become registers.
#define LISSOM_UNROLL _Pragma("GCC unroll 6")
#endif

namespace lissom {

/// Specialise for a scalar type whose comparisons do not give a bool.
template <class T>
struct ScalarOps {
  static LISSOM_ELEMENT T at_least(const T& value, const T& floor) { return value < floor ? floor : value; }
  /// In any lane.
  static LISSOM_ELEMENT bool is_below(const T& value, float limit) { return value < limit; }
  static LISSOM_ELEMENT T angle(const T& sine, const T& cosine) {
    using std::atan2;
    return atan2(sine, cosine);
  }
  static LISSOM_ELEMENT T logarithm(const T& value) {
    using std::log;
    return log(value);
  }
};

template <class T>
struct Vec3 {
  Vec3() = default;
  LISSOM_ELEMENT Vec3(const T& first, const T& second, const T& third) : x(first), y(second), z(third) {}

  Vec3(const Vec3&)
    requires std::is_arithmetic_v<T>
  = default;
  Vec3& operator=(const Vec3&)
    requires std::is_arithmetic_v<T>
  = default;
  // GCC would copy SIMD packs in halves, and stall when it next loads one whole.
  LISSOM_ELEMENT Vec3(const Vec3& other)
    requires(!std::is_arithmetic_v<T>)
      : x(other.x), y(other.y), z(other.z) {}
  LISSOM_ELEMENT Vec3& operator=(const Vec3& other)
    requires(!std::is_arithmetic_v<T>)
  {
    x = other.x;
    y = other.y;
    z = other.z;
    return *this;
  }

  T x, y, z;
};

template <class T>
LISSOM_ELEMENT Vec3<T> operator+(const Vec3<T>& a, const Vec3<T>& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
template <class T>
LISSOM_ELEMENT Vec3<T> operator-(const Vec3<T>& a, const Vec3<T>& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
template <class T>
LISSOM_ELEMENT Vec3<T> operator-(const Vec3<T>& a) {
  return {-a.x, -a.y, -a.z};
}
template <class S, class T>
LISSOM_ELEMENT Vec3<T> operator*(const S& s, const Vec3<T>& a) {
  return {s * a.x, s * a.y, s * a.z};
}
template <class T>
LISSOM_ELEMENT T dot(const Vec3<T>& a, const Vec3<T>& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}
template <class T>
LISSOM_ELEMENT Vec3<T> cross(const Vec3<T>& a, const Vec3<T>& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
template <class T, class Real>
LISSOM_ELEMENT Vec3<T> broadcast(const Vec3<Real>& a) {
  return {T(a.x), T(a.y), T(a.z)};
}

/// Specialise for a SIMD pack, whose lanes each read other samples.
template <class T>
struct Lanes {
  template <class Function>
  static LISSOM_ELEMENT T each(const Vec3<T>& x, Vec3<T>& normal, const Function& function) {
    return function(x, normal);
  }
};

/// sqrt(|a|^2 + floor^2): a length that is safe to divide by, and smooth at zero.
template <class T, class Real>
LISSOM_ELEMENT T safe_length(const Vec3<T>& a, Real floor) {
  using std::sqrt;
  return sqrt(dot(a, a) + floor * floor);
}

}  // namespace lissom
