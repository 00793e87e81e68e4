// batch_bench SCENE [SETTING...]: simulated seconds for each second of one core, on the same clips of game
// motion. The peer is the paper's simulator: implicit Euler at 30 Hz, with StVK, hinges and no damping.
// Settling is left out of both. A character plays its own training clips, and its peer keeps its material.

#include <fmt/format.h>

#include <iostream>

#include "host/base/progress.h"
#include "host/batch/take_simulator.h"
#include "host/batch/verlet_plan.h"
#include "host/bench/flops.h"
#include "host/motion/clip_library.h"
#include "host/motion/generate.h"
#include "host/motion/library_clip.h"
#include "host/outfit/outfit.h"
#include "host/prepare/make_body.h"
#include "host/sim/simulator.h"
#include "host/verlet/substep.h"

namespace lissom {
namespace {

constexpr double kClipSeconds = 3;
/// As in a bake, a lane takes the next clip while another redoes part of its own.
constexpr size_t kClipsPerLane = 4;

std::vector<Clip> clips_for(const Scene& scene, size_t count) {
  const double step = scene.simulation.step;
  std::vector<Clip> clips(count);
  const SkeletonDriver driver = scene.character ? load_outfit(scene).driver : SkeletonDriver{};
  const ClipLibrary library = scene.character ? load_library(scene, driver) : ClipLibrary{};
  for (size_t number = 0; number < count; ++number) {
    Random random(0, number);
    clips[number] = scene.character
                        ? resample(driver_track(driver, play_clips(driver.skeleton, library.idle,
                                                                   library.training, kClipSeconds, random)),
                                   step)
                        : generate_game_motion(step, std::lround(kClipSeconds / step) + 1, random);
  }
  return clips;
}

double peer_speed(Scene scene, size_t clips) {
  const Body body = prepare_body(scene);
  double simulated = 0;
  double spent = 0;
  for (size_t number = 0; const Clip& clip : clips_for(scene, clips)) {
    ++number;
    std::optional<Stopwatch> watch;
    try {
      simulate(body, scene.simulation, clip, [&](size_t, const Points&) {
        if (!watch) watch.emplace();
      });
    } catch (const ConvergenceError& error) {
      fmt::print("the peer leaves out clip {}: {}\n", number, error.what());
      continue;
    }
    simulated += kClipSeconds;
    spent += watch ? watch->seconds() : 0;
  }
  return simulated / spent;
}

double flops_per_substep(const VerletBody& body) {
  std::vector<Vec3<Counted>> values(state_values(body));
  const VerletView view = view_of(body, [](const auto& list) { return list.data(); });
  verlet_substep(SoloTeam{body}, view, VerletFrame<Counted>(), VerletState<Counted>::at(values.data(), view));
  return Counted::take_needed(values);
}

void run(const std::filesystem::path& file, std::vector<std::string> settings) {
  Scene scene = read_scene(file, settings);
  const Body body = prepare_body(scene);
  const TakeSimulator simulator(body, scene.simulation,
                                {.on_notice = [](const Notice& notice) { fmt::print("{}\n", notice.text); }});
  std::vector<Take> takes(kClipsPerLane * simulator.width());
  std::vector<Take*> batch;
  for (Clip& clip : clips_for(scene, takes.size())) {
    Take& take =
        takes[batch.size()] = {.name = fmt::format("clip {}", batch.size() + 1), .poses = std::move(clip)};
    batch.push_back(&take);
  }
  Take first{.name = "the first pose", .poses = {takes.front().poses.front()}};
  simulator.run(std::array{&first});
  const Stopwatch watch;
  simulator.run(batch);
  const double speed = static_cast<double>(takes.size()) * kClipSeconds / watch.seconds();
  const VerletBody plan = plan_verlet(body, scene.simulation);
  const double flops = speed / plan.step * flops_per_substep(plan);
  fmt::print(
      "batch: {:.2f} s/s in {} lanes, {:.0f} substeps a second, {:.1f} GFLOP/s, {:.0f}% of the core's peak\n",
      speed, simulator.width(), 1 / plan.step, flops / 1e9, 100 * flops / peak_flops_per_second());
  std::fflush(stdout);
  settings.emplace_back("simulation.integrator = 'implicit-euler'");
  if (!scene.character) {
    settings.insert(settings.end(), {"simulation.step = 0.03333333333333333",
                                     "material = {model = 'stvk', bending = 'hinges', damping = 0}"});
  }
  const double peer = peer_speed(read_scene(file, settings), takes.size());
  fmt::print("implicit Euler: {:.3f} s/s\nratio: {:.1f}\n", peer, speed / peer);
}

}  // namespace
}  // namespace lissom

int main(int argc, char** argv) try {
  if (argc < 2) throw std::runtime_error("usage: batch_bench SCENE [SETTING...]");
  lissom::run(argv[1], {argv + 2, argv + argc});
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
