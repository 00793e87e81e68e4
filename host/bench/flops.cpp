#include "host/bench/flops.h"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <utility>

#include "host/base/progress.h"
#include "host/math/pack.h"

namespace lissom {
namespace {

std::vector<std::array<size_t, 2>> operands;  // of each operation

}  // namespace

Counted Counted::of(Counted a, Counted b) {
  operands.push_back({a.operation_, b.operation_});
  a.operation_ = operands.size();
  return a;
}

double Counted::take_all() { return static_cast<double>(std::exchange(operands, {}).size()); }

double Counted::take_needed(std::span<const Vec3<Counted>> results) {
  std::vector<bool> needed(operands.size() + 1);
  for (const auto& [x, y, z] : results)
    needed[x.operation_] = needed[y.operation_] = needed[z.operation_] = true;
  for (size_t i = operands.size(); i > 0; --i) {
    if (needed[i]) needed[operands[i - 1][0]] = needed[operands[i - 1][1]] = true;
  }
  operands.clear();
  return static_cast<double>(std::count(needed.begin() + 1, needed.end(), true));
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
