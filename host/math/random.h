#pragma once

#include <cstdint>
#include <random>

#include "deploy/math/pose.h"

namespace lissom {

/// Seeded random numbers that are the same with every standard library. Different streams are independent.
class Random {
 public:
  Random(uint32_t seed, uint32_t stream) : engine_(uint64_t{seed} << 32 | stream) {}

  double uniform(double low = 0, double high = 1) {
    return low + (high - low) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }
  size_t below(size_t count) { return engine_() % count; }

  Triple direction() {
    for (;;) {
      const Triple v{uniform(-1, 1), uniform(-1, 1), uniform(-1, 1)};
      if (length(v) <= 1 && length(v) > 1e-3) return scaled(v, 1 / length(v));
    }
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace lissom
