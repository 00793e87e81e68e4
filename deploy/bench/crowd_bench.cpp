// crowd_bench MODEL MOTION: what levels of detail cost and lose, for 1,000 characters at 60 Hz. Each plays
// that skeleton CSV from a time of its own, and gets its vertices.

#include <atomic>
#include <chrono>
#include <cstdio>
#include <deque>
#include <numeric>
#include <thread>

#include "deploy/io/joint_table.h"
#include "deploy/tools/player.h"

namespace lissom {
namespace {

constexpr size_t kCrowd = 1000;
constexpr size_t kBatch = 20;  // few enough to stay in cache from advance to decode
constexpr double kFrameSeconds = 1.0 / 60;

struct Level {
  double detail;
  double update_rate;
  size_t count;  // in the mixed crowd
};

/// An even crowd around the camera, in which each level reaches twice as far as the one before.
constexpr std::array kLevels{Level{.detail = 1, .update_rate = 0, .count = 16},
                             Level{.detail = 0.5, .update_rate = 30, .count = 47},
                             Level{.detail = 0.2, .update_rate = 20, .count = 187},
                             Level{.detail = 0.08, .update_rate = 15, .count = 750}};
constexpr Level kSkinned{.detail = 0, .update_rate = 0};

using Frames = std::vector<std::vector<lissom_pose>>;

Instance instance_at(const Model& model, const Level& level) {
  Instance instance(model);
  instance.set(LISSOM_SETTING_DETAIL, level.detail);
  instance.set(LISSOM_SETTING_UPDATE_RATE, level.update_rate);
  return instance;
}

/// kAtUpdates also leaves out the vertices of those that are between two updates.
enum class Calls : uint8_t { kOneByOne, kTogether, kAtUpdates };

class Crowd {
 public:
  Crowd(const Model& model, const Frames& frames, const std::vector<Level>& levels, Calls calls)
      : model_(model),
        frames_(frames),
        calls_(calls),
        poses_(levels.size() * model.joint_count()),
        vertices_(3 * model.vertex_count() * levels.size()) {
    for (const Level& level : levels) {
      outputs_.push_back({.positions = &vertices_[3 * model.vertex_count() * handles_.size()],
                          .vertex_capacity = model.vertex_count()});
      handles_.push_back(instances_.emplace_back(instance_at(model, level)).get());
    }
  }

  /// The game's work, which is not timed.
  void animate() {
    ++frame_;
    auto next = poses_.begin();
    for (size_t i = 0; i < handles_.size(); ++i) {
      for (lissom_pose pose : frames_[(frame_ + 37 * i) % frames_.size()]) {
        pose.position[0] += static_cast<double>(i);
        *next++ = pose;
      }
    }
    // So that they do not all step in the same frame.
    for (size_t i = 0; frame_ == 1 && i < handles_.size(); ++i) {
      for (const double dt : {0.0, std::fmod(0.618 * static_cast<double>(i), 1) * model_.time_step()})
        lissom_advance_joints(handles_[i], dt, &poses_[i * model_.joint_count()], model_.joint_count());
    }
  }

  void play_batch(size_t first) {
    const size_t joints = model_.joint_count(), each = calls_ == Calls::kOneByOne ? 1 : kBatch;
    for (size_t i = first; i < first + kBatch; i += each) {
      if (lissom_advance_joints_many(&handles_[i], each, kFrameSeconds, &poses_[i * joints], joints) !=
          LISSOM_OK)
        std::abort();
      std::array<lissom_instance*, kBatch> drawn;
      std::array<lissom_output, kBatch> outputs;
      size_t count = 0;
      for (size_t n = i; n < i + each; ++n) {
        if (calls_ == Calls::kAtUpdates && (lissom_status(handles_[n]) & LISSOM_STATUS_GLIDING) != 0)
          continue;
        drawn[count] = handles_[n];
        outputs[count++] = outputs_[n];
      }
      if (lissom_decode_many(drawn.data(), count, outputs.data()) != LISSOM_OK) std::abort();
    }
  }

 private:
  Model model_;
  const Frames& frames_;
  Calls calls_;
  size_t frame_ = 0;
  std::vector<Instance> instances_;
  std::vector<lissom_instance*> handles_;
  std::vector<lissom_pose> poses_;
  std::vector<float> vertices_;
  std::vector<lissom_output> outputs_;
};

struct Trial {
  std::string name;
  Crowd crowd;
  size_t threads;                    // 1 or 2
  std::vector<double> microseconds;  // for a character, in each round
};

/// Plays half a second. The threads take batches as they come free, as a game's workers do. One
/// begins at each end, so that most characters stay with one core.
void run_round(Trial& trial) {
  using Clock = std::chrono::steady_clock;
  constexpr int kFrames = 30;
  std::atomic<size_t> arrivals = 0, next = 0;
  const auto meet = [&] {
    const size_t all_there = (arrivals++ / trial.threads + 1) * trial.threads;
    while (arrivals < all_there) std::this_thread::yield();
  };
  const auto share_frame = [&](bool from_the_end) {
    meet();
    for (size_t done = 0; next.fetch_add(kBatch) < kCrowd; done += kBatch)
      trial.crowd.play_batch(from_the_end ? kCrowd - kBatch - done : done);
    meet();
  };
  const std::jthread helper([&] {
    for (int frame = 0; frame < kFrames && trial.threads > 1; ++frame) share_frame(true);
  });
  std::chrono::duration<double, std::micro> total{};
  for (int frame = 0; frame < kFrames; ++frame) {
    trial.crowd.animate();
    next = 0;
    const Clock::time_point start = Clock::now();
    share_frame(false);
    total += Clock::now() - start;
  }
  trial.microseconds.push_back(total.count() / kFrames / kCrowd);
}

/// The RMS distance from full detail, over that one's from its mean shape.
double loss_at(const Model& model, const Frames& frames, const Level& level) {
  std::array instances{Instance(model), instance_at(model, level)};
  std::array<std::vector<float>, 2> shapes;
  shapes.fill(std::vector<float>(3 * model.vertex_count()));
  std::vector<double> sums(shapes[0].size());
  double squares = 0, misses = 0;
  for (const std::vector<lissom_pose>& world : frames) {
    for (size_t n = 0; n < 2; ++n) {
      instances[n].advance_joints(kFrameSeconds, world.data(), world.size());
      instances[n].decode(shapes[n].data(), model.vertex_count(), LISSOM_SPACE_DRIVER);
    }
    for (size_t i = 0; i < sums.size(); ++i) {
      sums[i] += shapes[0][i];
      squares += std::pow(shapes[0][i], 2);
      misses += std::pow(shapes[0][i] - shapes[1][i], 2);
    }
  }
  const double of_mean = std::inner_product(sums.begin(), sums.end(), sums.begin(), 0.0);
  return std::sqrt(misses / (squares - of_mean / static_cast<double>(frames.size())));
}

void run(const char* model_file, const char* motion) {
  const ModelData data = read_model_data(model_file);
  if (data.skeleton.empty()) throw std::runtime_error("this benchmark needs a part of a character");
  const Model model = load_model(data, Precision::kHalf);
  Frames frames;
  for (const DriverPose& pose : resample(read_joint_track(motion, data.skeleton, {}), kFrameSeconds))
    frames.push_back(to_c_poses(model, pose));

  std::deque<Trial> trials;
  const auto add = [&](std::string name, const std::vector<Level>& levels, Calls calls = Calls::kTogether,
                       size_t threads = 1) {
    trials.push_back(
        {.name = std::move(name), .crowd = Crowd(model, frames, levels, calls), .threads = threads});
  };
  const auto add_level = [&](const Level& level) {
    std::array<char, 80> name;
    std::snprintf(name.data(), name.size(), "All at detail %g and rate %g, which loses %.2f", level.detail,
                  level.update_rate, loss_at(model, frames, level));
    add(name.data(), std::vector(kCrowd, level));
  };
  add("Full frames, one by one", std::vector(kCrowd, kLevels[0]), Calls::kOneByOne);
  std::vector<Level> mixed, quarters;
  for (const Level& level : kLevels) {
    add_level(level);
    mixed.insert(mixed.end(), level.count, level);
    quarters.insert(quarters.end(), kCrowd / kLevels.size(), level);
  }
  add_level(kSkinned);
  add("A quarter at each level", quarters);
  add("Mixed by distance", mixed);
  add("The same on two threads", mixed, Calls::kTogether, 2);
  add("Mixed, with vertices only at updates", mixed, Calls::kAtUpdates);
  add("The same on two threads", mixed, Calls::kAtUpdates, 2);

  // They take turns, so that a change in the machine's speed meets all of them.
  constexpr size_t kRounds = 31;
  for (size_t round = 0; round < kRounds; ++round) std::ranges::for_each(trials, run_round);
  for (Trial& trial : trials) std::ranges::sort(trial.microseconds);
  std::printf("| Crowd | µs for a character | Share of the first |\n|---|---|---|\n");
  for (const Trial& trial : trials) {
    const double median = trial.microseconds[kRounds / 2];
    std::printf("| %s | %.2f | %.3f |\n", trial.name.c_str(), median,
                median / trials[0].microseconds[kRounds / 2]);
  }
}

}  // namespace
}  // namespace lissom

int main(int argc, char** argv) try {
  if (argc != 3) throw std::runtime_error("usage: crowd_bench MODEL MOTION");
  lissom::run(argv[1], argv[2]);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
