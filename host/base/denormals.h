#pragma once

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace lissom {

/// A disturbance fades to denormal numbers as it is carried through a body, and those can be a hundred times
/// slower. While this exists, the calling thread takes them for 0.
struct DenormalsAsZero {
#ifdef __SSE__
  DenormalsAsZero() { _mm_setcsr(before_ | 0x8040); }
  DenormalsAsZero(const DenormalsAsZero&) = delete;
  ~DenormalsAsZero() { _mm_setcsr(before_); }

 private:
  unsigned before_ = _mm_getcsr();
#endif
};

}  // namespace lissom
