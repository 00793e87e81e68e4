#include "training/bench/flop_count.h"

#include <benchmark/benchmark.h>

#include "host/base/stopwatch.h"
#include "training/potential/tile.h"

namespace lissom {
namespace {

double operations = 0;

/// A scalar with no value, which counts each operation as one.
struct Counted {
  Counted() = default;
  Counted(float) {}

  static Counted one() {
    ++operations;
    return {};
  }
  Counted operator+=(Counted) { return one(); }
  Counted operator-() const { return {}; }
  friend Counted operator+(Counted, Counted) { return one(); }
  friend Counted operator-(Counted, Counted) { return one(); }
  friend Counted operator*(Counted, Counted) { return one(); }
  friend Counted operator/(Counted, Counted) { return one(); }
  friend Counted sqrt(Counted) { return one(); }
  friend Counted atan2(Counted, Counted) { return one(); }
  friend bool operator<(Counted, Counted) { return false; }
};

}  // namespace

double flops_per_sample(const ReducedBody& body) {
  // One decoding, one projection, and the reduced inertia.
  operations = 2 * (2 * static_cast<double>(body.basis.size()) + 10 * body.size * body.size);
  std::vector<Vec3<Counted>> points(body.vertices.size());
  accumulate_all(body.elements, points.data(), points.data());
  const StepFrame<Counted> frame;
  for (const VertexTerms& vertex : body.vertices) {
    place(vertex, frame, points[0]);
    transpose_times(frame.current, points[0]);
  }
  return operations;
}

double peak_flops_per_second() {
  constexpr int kChains = 12;
  constexpr int kRounds = 2'000'000;
  double best = 0;
  for (int attempt = 0; attempt < 20; ++attempt) {
    Pack sums[kChains];
    for (int i = 0; i < kChains; ++i) sums[i] = static_cast<float>(i + attempt);
    const Stopwatch watch;
    for (int round = 0; round < kRounds; ++round) {
      for (Pack& sum : sums) sum = 0.999F * sum + 0.5F;
    }
    Pack total = 0.0F;
    for (const Pack& sum : sums) total += sum;
    benchmark::DoNotOptimize(reduce(total));
    best = std::max(best, 2.0 * kPackLanes * kChains * kRounds / watch.seconds());
  }
  return best;
}

}  // namespace lissom
