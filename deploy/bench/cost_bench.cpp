// cost_bench MOTION MODEL...: what a second of that rigid motion costs each model at 60 Hz, with all its
// vertices.

#include <chrono>
#include <cstdio>

#include "deploy/tools/player.h"

namespace lissom {
namespace {

constexpr double kFrameSeconds = 1.0 / 60;

double microseconds_a_second(const Model& model, const Clip& clip) {
  Instance instance(model);
  std::vector<float> positions(3 * model.vertex_count());
  teleport_to(instance, clip.front());
  const auto start = std::chrono::steady_clock::now();
  for (const DriverPose& pose : clip) {
    advance_to(instance, kFrameSeconds, pose);
    decode_to(instance, LISSOM_SPACE_WORLD, positions);
  }
  const std::chrono::duration<double, std::micro> spent = std::chrono::steady_clock::now() - start;
  return spent.count() / (static_cast<double>(clip.size()) * kFrameSeconds);
}

void run(const char* motion, std::span<char*> files) {
  const Clip clip = resample(read_pose_file(motion), kFrameSeconds);
  std::vector<Model> models;
  for (const char* file : files) models.push_back(read_model(file));
  // They take turns, so that a change in the machine's speed meets all of them.
  constexpr size_t kRounds = 51;
  std::vector<std::vector<double>> costs(models.size());
  for (size_t round = 0; round < kRounds; ++round) {
    for (size_t i = 0; i < models.size(); ++i) costs[i].push_back(microseconds_a_second(models[i], clip));
  }
  for (std::vector<double>& rounds : costs) std::ranges::sort(rounds);
  std::printf("| Model | µs for a second | Over the first |\n|---|---|---|\n");
  for (size_t i = 0; i < models.size(); ++i)
    std::printf("| %s | %.0f | %.2f |\n", files[i], costs[i][kRounds / 2],
                costs[i][kRounds / 2] / costs[0][kRounds / 2]);
}

}  // namespace
}  // namespace lissom

int main(int argc, char** argv) try {
  if (argc < 3) throw std::runtime_error("usage: cost_bench MOTION MODEL...");
  lissom::run(argv[1], {argv + 2, argv + argc});
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
