#include "datasets/motion_plan.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "datasets/control_plan.h"
#include "deploy/io/input_error.h"
#include "host/motion/generate.h"
#include "host/motion/motion_file.h"

namespace lissom {
namespace {

constexpr size_t kFewestFrames = 10;
/// s. A batch is as slow as its longest clip.
constexpr double kBatchedClipSeconds = 5;

size_t frames_in(const Scene& scene, double seconds) {
  return std::max<size_t>(kFewestFrames, std::lround(seconds / scene.simulation.step));
}

Clip generate(const Scene& scene, size_t frames, Random& random, ActionMix mix) {
  const double step = scene.simulation.step;
  return scene.motion.style == MotionStyle::kGame
             ? generate_game_motion(step, frames, random, mix)
             : generate_motion(scene.motion.limits, step, frames, random);
}

Random stream_for(const Scene& scene, Purpose purpose) {
  return {static_cast<uint32_t>(scene.motion.seed), static_cast<uint32_t>(purpose)};
}

void add_controls(const Scene& scene, Purpose purpose, TrainedStiffnesses stiffnesses, Takes& takes) {
  constexpr uint32_t kFirstControlStream = 16;
  plan_controls(
      scene.controls, purpose,
      {static_cast<uint32_t>(scene.motion.seed), kFirstControlStream + static_cast<uint32_t>(purpose)}, takes,
      stiffnesses);
}

/// The clip's length if it never moves.
size_t first_move(const Clip& clip) {
  return std::ranges::adjacent_find(clip, std::not_equal_to{}) - clip.begin();
}

Takes read_takes(const Scene& scene, const std::vector<std::filesystem::path>& files,
                 const SkeletonMotion& skeleton, const Monitor& monitor) {
  Takes takes;
  for (const auto& file : files) {
    const PoseTrack track = skeleton.read ? skeleton.read(file) : read_motion(file, scene.motion.reading);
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
  const size_t longest = frames_in(scene, purpose == Purpose::kTrain ? kBatchedClipSeconds : 10);
  const size_t clips = 2 * ((frames + 2 * longest - 1) / (2 * longest));  // pairs keep two cores busy
  const size_t each = (frames + clips - 1) / clips;
  Takes takes;
  while (frame_count(takes) < frames) {
    // Hard swings hold nearly all of a model's error, and ordinary play has too few to learn from.
    const bool hard = purpose == Purpose::kTrain && takes.size() % 2 == 1;
    Clip clip =
        scene.motion.train.empty()
            ? generate(scene, each, random, hard ? ActionMix::kHard : ActionMix::kOfPlay)
            : vary_motion(train[random.below(std::min(train.size(), scene.motion.train.size()))].poses,
                          random);
    if (purpose != Purpose::kPractice)
      clip.resize(std::min(clip.size(), std::max(2 * each, first_move(clip) + each)));
    takes.push_back(
        {.name = fmt::format("generated {} clip {}", name, takes.size() + 1), .poses = std::move(clip)});
  }
  return takes;
}

/// Fills `train` up to that many frames with parts of its own clips, at other speeds and strengths.
void add_variations(const Scene& scene, size_t frames, Takes& train) {
  constexpr size_t kMostVaried = 10;  // times the recorded frames, for the slower simulators
  Random random = stream_for(scene, Purpose::kTrain);
  const size_t recorded = train.size();
  if (scene.simulation.integrator != Integrator::kVerlet)
    frames = std::min(frames, kMostVaried * frame_count(train));
  const auto excerpt = [&] {
    const Clip varied = vary_motion(train[random.below(recorded)].poses, random);
    return random_excerpt(varied, frames_in(scene, kBatchedClipSeconds), scene.simulation.step, random);
  };
  for (size_t total = frame_count(train); total < frames; total += train.back().poses.size()) {
    Clip poses = excerpt();
    if ((train.size() - recorded) % 3 != 0) poses = mix_travel(std::move(poses), excerpt(), random);
    train.push_back({.name = fmt::format("varied train clip {}", train.size() - recorded + 1),
                     .poses = std::move(poses),
                     .dispensable = true});
  }
}

bool contains(const Takes& takes, const Take& wanted) {
  return std::ranges::any_of(takes, [&](const Take& take) { return take.poses == wanted.poses; });
}

Takes twins_of(const Scene& scene, Takes takes) {
  for (Take& take : takes) {
    take.name = "the twin of " + take.name;
    take.controls.resize(take.poses.size(), scene.controls.usual());
    for (Controls& controls : take.controls) controls.stiffness *= 1.01;
  }
  return takes;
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

MotionPlan plan_motion(const Scene& scene, const Monitor& monitor, const MotionNeeds& needs,
                       const SkeletonMotion& skeleton) {
  const MotionSettings& motion = scene.motion;
  MotionPlan plan{.train = read_takes(scene, motion.train, skeleton, monitor),
                  .validation = read_takes(scene, motion.validation, skeleton, monitor),
                  .test = read_takes(scene, motion.test, skeleton, monitor),
                  .skeleton = skeleton};
  const auto complete = [&](Takes& takes, Purpose purpose, const char* name, size_t frames) {
    if (takes.empty())
      takes = skeleton.make ? skeleton.make(purpose, frames)
                            : make_takes(scene, plan.train, purpose, name, frames);
    add_controls(scene, purpose, needs.stiffnesses, takes);
    if (std::ranges::none_of(takes, moves) && !scene.controls.has_wind()) {
      scene.fail(std::string("motion.") + name, fmt::format("the driver never moves in the {} motion", name));
    }
  };
  const size_t frames = motion.frames ? *motion.frames : frames_in(scene, needs.seconds);
  if (const size_t recorded = frame_count(plan.train); skeleton.make && recorded < frames) {
    std::ranges::move(skeleton.make(Purpose::kTrain, frames - recorded), std::back_inserter(plan.train));
  } else if (!skeleton.make && recorded > 0 && needs.varies_clips) {
    add_variations(scene, frames, plan.train);
  }
  complete(plan.train, Purpose::kTrain, "train", frames);
  complete(plan.validation, Purpose::kValidation, "validation",
           std::clamp(frames / 8, frames_in(scene, 2), frames_in(scene, 60)));
  complete(plan.test, Purpose::kTest, "test",
           std::clamp(frames / 4, frames_in(scene, 4), frames_in(scene, 60)));
  plan.twins = twins_of(scene, plan.test);
  plan.test_is_held_out = std::ranges::none_of(plan.test, [&](const Take& take) {
    return contains(plan.train, take) || contains(plan.validation, take);
  });
  return plan;
}

void shorten_for_draft(const Scene& scene, MotionPlan& plan) {
  constexpr size_t kFewestBatched = 28;  // with the other four, they fill two batches of 16
  const size_t fewest = scene.simulation.integrator == Integrator::kVerlet ? kFewestBatched : 2;
  // Recorded clips differ in kind, so none of them can be spared.
  plan.train.resize(
      std::min(plan.train.size(), std::max({fewest, scene.motion.train.size(), plan.train.size() / 6})));
  for (Takes* takes : {&plan.validation, &plan.test}) {
    std::ranges::stable_partition(*takes, moves);
    takes->resize(1);
    Take& take = takes->front();
    take.poses.resize(
        std::min(take.poses.size(), first_move(take.poses) + frames_in(scene, kBatchedClipSeconds)));
    if (!take.controls.empty()) take.controls.resize(take.poses.size());
  }
  plan.twins = twins_of(scene, plan.test);
}

Takes practice_takes(const Scene& scene, const Takes& train, size_t frames, const SkeletonMotion& skeleton) {
  Takes takes = skeleton.make ? skeleton.make(Purpose::kPractice, frames)
                              : make_takes(scene, train, Purpose::kPractice, "practice", frames);
  add_controls(scene, Purpose::kPractice, TrainedStiffnesses::kAny, takes);
  return takes;
}

}  // namespace lissom
