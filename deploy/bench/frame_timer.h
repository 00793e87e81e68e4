#pragma once

#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <string>
#include <vector>

namespace lissom {

/// Pushes everything else out of the caches.
inline void evict_caches() {
  static std::vector<char> ballast(size_t{96} << 20);
  for (size_t i = 0; i < ballast.size(); i += 64) ++ballast[i];
  benchmark::ClobberMemory();
}

/// Registers `name`/warm and `name`/cold. `prepare` returns a callable that plays the frame whose number it
/// is given. Frames are timed one by one, and reported as median_us and p99_us.
template <class Prepare>
void register_frames(const std::string& name, const Prepare& prepare) {
  for (const bool cold : {false, true}) {
    const auto run = [=](benchmark::State& state) {
      auto play = prepare();
      std::vector<double> microseconds;
      for ([[maybe_unused]] const auto iteration : state) {
        if (cold) evict_caches();
        const auto start = std::chrono::steady_clock::now();
        play(microseconds.size());
        const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
        state.SetIterationTime(elapsed.count());
        microseconds.push_back(1e6 * elapsed.count());
      }
      std::ranges::sort(microseconds);
      state.counters["median_us"] = microseconds[microseconds.size() / 2];
      state.counters["p99_us"] = microseconds[microseconds.size() * 99 / 100];
    };
    auto* registered = benchmark::RegisterBenchmark((name + (cold ? "/cold" : "/warm")).c_str(), run);
    if (cold) registered->Iterations(101);
    registered->UseManualTime()->Unit(benchmark::kMicrosecond);
  }
}

}  // namespace lissom
