#include "datasets/motion_plan.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "datasets/control_plan.h"
#include "deploy/io/input_error.h"
#include "host/motion/game_motion.h"
#include "host/motion/generate.h"
#include "host/motion/motion_file.h"

namespace lissom {
namespace {

constexpr size_t kFewestFrames = 10;

/// Scenes without a version count their default lengths in steps of any size, as if 30 made a second.
size_t frames_in(const Scene& scene, double seconds) {
  return std::max<size_t>(kFewestFrames,
                          std::lround(seconds * (scene.version >= 2 ? 1 / scene.simulation.step : 30)));
}

Clip generate(const Scene& scene, size_t frames, Random& random) {
  const double step = scene.simulation.step;
  return scene.motion.style == MotionStyle::kGame
             ? generate_game_motion(step, frames, random)
             : generate_motion(scene.motion.limits, step, frames, random);
}

Random stream_for(const Scene& scene, Purpose purpose) {
  return {static_cast<uint32_t>(scene.motion.seed), static_cast<uint32_t>(purpose)};
}

void add_controls(const Scene& scene, Purpose purpose, Takes& takes) {
  constexpr uint32_t kFirstControlStream = 16;
  plan_controls(
      scene.controls, purpose,
      {static_cast<uint32_t>(scene.motion.seed), kFirstControlStream + static_cast<uint32_t>(purpose)},
      takes);
}

/// The clip's length if it never moves.
size_t first_move(const Clip& clip) {
  return std::ranges::adjacent_find(clip, std::not_equal_to{}) - clip.begin();
}

Takes read_takes(const Scene& scene, const std::vector<std::filesystem::path>& files,
                 const Monitor& monitor) {
  Takes takes;
  for (const auto& file : files) {
    const PoseTrack track = read_motion(file, scene.motion.reading);
    monitor.note(file, track.notes);
    takes.push_back(take_of_track(scene, track));
    const Clip& poses = takes.back().poses;
    if (poses.size() < kFewestFrames) {
      throw InputError(
          file, fmt::format("lasts {} time steps; a bake needs at least {}", poses.size(), kFewestFrames));
    }
  }
  return takes;
}

/// Generated afresh, or varied from the scene's own training clips if it has any.
Takes make_takes(const Scene& scene, const Takes& train, Purpose purpose, const char* name, size_t frames) {
  Random random = stream_for(scene, purpose);
  const size_t longest = frames_in(scene, 10);
  const size_t clips = 2 * ((frames + 2 * longest - 1) / (2 * longest));  // pairs keep two cores busy
  const size_t each = (frames + clips - 1) / clips;
  Takes takes;
  while (frame_count(takes) < frames) {
    Clip clip = scene.motion.train.empty() ? generate(scene, each, random)
                                           : vary_motion(train[random.below(train.size())].poses, random);
    if (purpose != Purpose::kPractice)
      clip.resize(std::min(clip.size(), std::max(2 * each, first_move(clip) + each)));
    takes.push_back(
        {.name = fmt::format("generated {} clip {}", name, takes.size() + 1), .poses = std::move(clip)});
  }
  return takes;
}

bool contains(const Takes& takes, const Take& wanted) {
  return std::ranges::any_of(takes, [&](const Take& take) { return take.poses == wanted.poses; });
}

bool moves(const Take& take) { return first_move(take.poses) < take.poses.size(); }

}  // namespace

size_t frame_count(const Takes& takes) {
  size_t frames = 0;
  for (const Take& take : takes) frames += take.poses.size();
  return frames;
}

Take take_of_track(const Scene& scene, const PoseTrack& track, const ControlRequest& request) {
  const double step = scene.simulation.step;
  return {.name = track.file.string(),
          .poses = resample(track, step),
          .controls = resample_controls(track, step, request, scene.controls, scene.file)};
}

MotionPlan plan_motion(const Scene& scene, const Monitor& monitor) {
  const MotionSettings& motion = scene.motion;
  MotionPlan plan{.train = read_takes(scene, motion.train, monitor),
                  .validation = read_takes(scene, motion.validation, monitor),
                  .test = read_takes(scene, motion.test, monitor)};
  const auto complete = [&](Takes& takes, Purpose purpose, const char* name, size_t frames) {
    if (takes.empty()) takes = make_takes(scene, plan.train, purpose, name, frames);
    add_controls(scene, purpose, takes);
    if (std::ranges::none_of(takes, moves) && !scene.controls.has_wind()) {
      scene.fail(std::string("motion.") + name, fmt::format("the driver never moves in the {} motion", name));
    }
  };
  const size_t frames = motion.frames ? *motion.frames : frames_in(scene, scene.version >= 2 ? 160 : 120);
  complete(plan.train, Purpose::kTrain, "train", frames);
  complete(plan.validation, Purpose::kValidation, "validation",
           std::clamp(frames / 8, frames_in(scene, 2), frames_in(scene, 20)));
  complete(plan.test, Purpose::kTest, "test",
           std::clamp(frames / 4, frames_in(scene, 4), frames_in(scene, 30)));
  plan.test_is_held_out = std::ranges::none_of(plan.test, [&](const Take& take) {
    return contains(plan.train, take) || contains(plan.validation, take);
  });
  return plan;
}

Takes practice_takes(const Scene& scene, const Takes& train, size_t frames) {
  Takes takes = make_takes(scene, train, Purpose::kPractice, "practice", frames);
  add_controls(scene, Purpose::kPractice, takes);
  return takes;
}

}  // namespace lissom
