// cost_bench MOTION MODEL...: what a frame of that motion costs each model at 60 Hz, with all its vertices. A
// model of a character takes a skeleton CSV.

#include <chrono>
#include <cstdio>

#include "deploy/io/joint_table.h"
#include "deploy/tools/player.h"

namespace lissom {
namespace {

constexpr double kFrameSeconds = 1.0 / 60;

class Contender {
 public:
  Contender(const char* file, const char* motion) : model_(read_model(file)) {
    const SkeletonData skeleton = read_model_data(file).skeleton;
    const PoseTrack track =
        skeleton.empty() ? read_pose_file(motion) : read_joint_track(motion, skeleton, {});
    for (const DriverPose& pose : resample(track, kFrameSeconds)) frames_.push_back(to_c_poses(model_, pose));
  }

  /// The mean microseconds of all the frames, or of a few pairs that each begin with cold caches. A model may
  /// step in every other frame.
  double play(bool cold) const {
    constexpr size_t kColdPairs = 4;
    static std::vector<char> ballast(size_t{96} << 20);
    Instance instance(model_);
    std::vector<float> positions(3 * model_.vertex_count());
    const auto show = [&](size_t frame) {
      instance.advance_joints(kFrameSeconds, frames_[frame].data(), frames_[frame].size());
      instance.decode(positions.data(), model_.vertex_count(), LISSOM_SPACE_WORLD);
    };
    show(0);
    std::chrono::duration<double, std::micro> spent{};
    size_t timed = 0;
    for (size_t frame = 1; frame < frames_.size(); ++frame) {
      const bool counts = !cold || (frame + 2) % (frames_.size() / kColdPairs + 1) < 2;
      for (size_t i = 0; cold && counts && i < ballast.size(); i += 64) ++ballast[i];
      const auto start = std::chrono::steady_clock::now();
      show(frame);
      if (!counts) continue;
      spent += std::chrono::steady_clock::now() - start;
      ++timed;
    }
    return spent.count() / static_cast<double>(timed);
  }

 private:
  Model model_;
  std::vector<std::vector<lissom_pose>> frames_;
};

void run(const char* motion, std::span<char*> files) {
  std::vector<Contender> models;
  for (const char* file : files) models.emplace_back(file, motion);
  // They take turns, so that a change in the machine's speed meets all of them.
  constexpr size_t kRounds = 31;
  std::vector<std::array<std::vector<double>, 2>> costs(models.size());
  for (size_t round = 0; round < kRounds; ++round) {
    for (size_t i = 0; i < 2 * models.size(); ++i)
      costs[i / 2][i % 2].push_back(models[i / 2].play(i % 2 == 1));
  }
  const auto median = [&](size_t model, size_t cold) {
    std::ranges::sort(costs[model][cold]);
    return costs[model][cold][kRounds / 2];
  };
  std::printf("| Model | Warm, µs | Over the first | Cold, µs | Over the first |\n|---|---|---|---|---|\n");
  for (size_t i = 0; i < models.size(); ++i)
    std::printf("| %s | %.1f | %.2f | %.0f | %.2f |\n", files[i], median(i, 0), median(i, 0) / median(0, 0),
                median(i, 1), median(i, 1) / median(0, 1));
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
