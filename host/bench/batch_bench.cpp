// batch_bench SCENE [SETTING...]: simulated seconds for each second of one core, on the same clips of game
// motion. The batch simulator runs the scene as version 2, and its peer, implicit Euler, as version 1.
// Settling is left out of both. A character plays its own training clips, and its peer keeps version 2.

#include <fmt/format.h>

#include <iostream>

#include "host/base/stopwatch.h"
#include "host/batch/take_simulator.h"
#include "host/batch/verlet_plan.h"
#include "host/bench/flops.h"
#include "host/motion/clip_library.h"
#include "host/motion/game_motion.h"
#include "host/motion/library_play.h"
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
                        ? resample(driver_track(driver, play_clips(driver.puppet, library.idle,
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
  settings.emplace_back("version = 2");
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
  settings.back() = scene.character ? "simulation.integrator = \"implicit-euler\"" : "version = 1";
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
