// What all kernels share.
// Like Highway's own headers, this is read once for each SIMD target.
#if defined(LISSOM_VECTORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef LISSOM_VECTORS_INL_H
#undef LISSOM_VECTORS_INL_H
#else
#define LISSOM_VECTORS_INL_H
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lissom {
namespace HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::ScalableTag<float>;
using Ints = hn::RebindToSigned<Floats>;
using Vector = hn::Vec<Floats>;
constexpr Floats kFloats;
constexpr Ints kInts;
constexpr size_t kLanes = hn::MaxLanes(kFloats);

HWY_INLINE Vector transform_row(const float* row, const Vector (&point)[3], Vector sum) {
  for (size_t k = 0; k < 3; ++k) sum = hn::MulAdd(hn::Set(kFloats, row[k]), point[k], sum);
  return sum;
}

}  // namespace HWY_NAMESPACE
}  // namespace lissom
HWY_AFTER_NAMESPACE();

#endif
