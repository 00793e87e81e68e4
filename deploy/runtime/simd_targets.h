// Which of Highway's targets are compiled. It must precede Highway's own headers.
#pragma once

// Sizeless vectors cannot be array elements. AVX3_DL adds nothing that the kernels use, and Highway 1.0.3
// refuses to compile where -march makes it the baseline: Sapphire Rapids and Zen 5.
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

// Keeps the scalar target, which the tests compare with, even where NEON is always there.
// WebAssembly has one target, and no Highway library to choose it.
#ifdef __wasm__
#define HWY_COMPILE_ONLY_STATIC
#else
#define HWY_COMPILE_ALL_ATTAINABLE
#endif
