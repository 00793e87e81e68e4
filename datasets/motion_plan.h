#pragma once

#include "deploy/io/control_track.h"
#include "host/base/monitor.h"
#include "host/driver/take.h"
#include "host/scene/scene.h"

namespace lissom {

using Takes = std::vector<Take>;

/// Each purpose draws from its own random stream, so no two share motion.
enum class Purpose : uint8_t { kTrain, kValidation, kTest, kPractice };

/// Those that training is simulated at. Five are enough for the potential, which also teaches between them.
enum class TrainedStiffnesses { kFive, kAny };

/// What a model needs of its training motion.
struct MotionNeeds {
  double seconds = 160;       // unless the scene gives its frames
  bool varies_clips = false;  // the scene's own are filled up to that length with variations
  TrainedStiffnesses stiffnesses = TrainedStiffnesses::kFive;
};

/// Where a skeleton's motion comes from. Both are empty for a rigid driver.
struct SkeletonMotion {
  std::function<PoseTrack(const std::filesystem::path&)> read;
  /// Clips that total at least that many frames.
  std::function<Takes(Purpose, size_t frames)> make;
};

/// Training learns from `train` and selects by `validation`. Only the final report sees `test`.
struct MotionPlan {
  Takes train;
  Takes validation;
  Takes test;
  Takes twins;                   // the test takes again, with 1% more stiffness
  bool test_is_held_out = true;  // false if the scene lists one clip as both test and training or validation
  SkeletonMotion skeleton;

  /// Practice has none.
  Takes& takes_for(Purpose purpose) {
    return *std::array{&train, &validation, &test}.at(static_cast<size_t>(purpose));
  }
};

/// Reads or generates the scene's motion; nothing is simulated yet. Throws InputError.
MotionPlan plan_motion(const Scene& scene, const Monitor& monitor = {}, const MotionNeeds& needs = {},
                       const SkeletonMotion& skeleton = {});

/// Keeps the first few clips, which a later bake reuses, and the start of the test motion.
void shorten_for_draft(const Scene& scene, MotionPlan& plan);

/// The track at the scene's time step, with its controls and no frames yet. Throws InputError.
Take take_of_track(const Scene& scene, const PoseTrack& track, const ControlRequest& request = {});

/// More motion of the training kind, in clips that total at least `frames`. The loss needs no labels, so this
/// is never simulated.
Takes practice_takes(const Scene& scene, const Takes& train, size_t frames,
                     const SkeletonMotion& skeleton = {});

size_t frame_count(const Takes& takes);

}  // namespace lissom
