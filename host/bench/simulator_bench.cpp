// simulator_bench SCENE: the two solvers on the same 45 frames of generated motion, at the scene's tolerance.

#include <benchmark/benchmark.h>

#include <iostream>

#include "host/motion/generate.h"
#include "host/prepare/make_body.h"
#include "host/sim/simulator.h"

namespace lissom {
namespace {

constexpr int kFrames = 45;

/// `first_result` is shared, so that the second solver reports how far it ends from the first.
void run(benchmark::State& state, Scene scene, SolverKind solver, Points* first_result) {
  const Body body = prepare_body(scene);
  SimulationSettings settings = scene.simulation;
  settings.solver = solver;
  Random random(0, 0);
  const Clip clip = generate_motion(scene.motion.limits, settings.step, kFrames + 1, random);
  Simulator simulator(body, settings);
  simulator.settle(clip.front());
  const SolverCounts settling = simulator.counts();
  auto pose = clip.begin();
  for ([[maybe_unused]] const auto iteration : state) simulator.step(*++pose);

  const auto per_frame = [](size_t count) { return static_cast<double>(count) / kFrames; };
  state.counters["solver_iterations"] = per_frame(simulator.counts().iterations - settling.iterations);
  state.counters["factorizations"] = per_frame(simulator.counts().factorizations - settling.factorizations);
  if (first_result->size() == 0) *first_result = simulator.positions();
  state.counters["gap_m"] = (simulator.positions() - *first_result).colwise().norm().maxCoeff();
}

}  // namespace
}  // namespace lissom

int main(int argc, char** argv) try {
  using namespace lissom;
  benchmark::Initialize(&argc, argv);
  if (argc != 2) throw std::runtime_error("usage: simulator_bench SCENE");
  const Scene scene = read_scene(argv[1]);
  Points first_result;
  for (const auto& [name, solver] :
       {std::pair{"newton", SolverKind::kNewton}, {"quasi-newton", SolverKind::kQuasiNewton}}) {
    benchmark::RegisterBenchmark(name, run, scene, solver, &first_result)
        ->Iterations(kFrames)
        ->Unit(benchmark::kMillisecond);
  }
  benchmark::RunSpecifiedBenchmarks();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
