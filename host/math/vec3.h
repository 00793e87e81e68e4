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
  static LISSOM_ELEMENT T at_most(const T& value, const T& ceiling) {
    return ceiling < value ? ceiling : value;
  }
  static LISSOM_ELEMENT T if_positive(const T& value, const T& yes, const T& no) {
    return T(0) < value ? yes : no;
  }
  static LISSOM_ELEMENT T inverse_root(const T& value) {
#ifdef __CUDA_ARCH__
    return rsqrtf(value);
#else
    using std::sqrt;
    return T(1) / sqrt(value);
#endif
  }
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

#include "deploy/math/vec3-inl.h"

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
