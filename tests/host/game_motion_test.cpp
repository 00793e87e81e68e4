#include "host/motion/generate.h"

#include <gtest/gtest.h>

#include "datasets/motion_plan.h"
#include "host/motion/motion_file.h"

namespace lissom {
namespace {

using Sensed = Eigen::Array<double, 3, 4>;

/// What a rider feels at each frame of a clip at 30 Hz, in its own frame: acceleration, up, spin and the
/// spin's change.
std::vector<Sensed> sensed(const Clip& clip) {
  std::vector<Sensed> frames;
  for (size_t i = 2; i < clip.size(); ++i) {
    const Pose &a = clip[i - 2].frame(), &b = clip[i - 1].frame(), &c = clip[i].frame();
    const Quaternion to_local = inverse(b.rotation);
    const Triple ahead = to_rotation_vector(compose(to_local, c.rotation));
    const std::array columns{
        scaled(rotate(to_local, added(added(a.position, c.position), b.position, -2)), 900),
        rotate(to_local, {0, 1, 0}), scaled(ahead, 30),
        scaled(added(ahead, to_rotation_vector(compose(to_local, a.rotation))), 900)};
    frames.emplace_back(Sensed::Map(columns[0].data()));
  }
  return frames;
}

std::vector<Sensed> training_frames(int seed) {
  Scene scene;
  scene.motion.seed = seed;
  std::vector<Sensed> frames;
  for (const Take& take : plan_motion(scene, {}, {.seconds = 600}).train)
    std::ranges::copy(sensed(take.poses), std::back_inserter(frames));
  return frames;
}

TEST(GameMotion, StartsAtRestAndRepeats) {
  for (const double step : {1.0 / 30, 1.0 / 120}) {
    Random random(5, 0), again(5, 0);
    const Clip clip = generate_game_motion(step, 200, random);
    ASSERT_EQ(clip.size(), 200);
    EXPECT_EQ(clip[2], DriverPose());
    EXPECT_EQ(clip, generate_game_motion(step, 200, again));
  }
}

TEST(GameMotion, IsAsStrongAsAGameAndNoWilder) {
  for (int seed = 0; seed < 5; ++seed) {
    std::vector<double> accelerations;
    for (const Sensed& frame : training_frames(seed)) accelerations.push_back(frame.col(0).matrix().norm());
    std::ranges::sort(accelerations);
    const auto at = [&](double share) {
      return accelerations[std::lround(share * static_cast<double>(accelerations.size() - 1))];
    };
    EXPECT_LT(at(0.2), 3);
    EXPECT_GT(at(0.8), 12);
    EXPECT_GT(at(0.95), 28);
    EXPECT_LT(at(0.95), 55);
    EXPECT_LT(at(1), 250);
  }
}

/// A frame is covered if all twelve of its values lie within the range of the default training motion.
TEST(GameMotion, CoversTheMannequin) {
  const char* data = std::getenv("LISSOM_TEST_DATA");
  if (data == nullptr) GTEST_SKIP() << "LISSOM_TEST_DATA is not set";
  const auto file = std::filesystem::path(data) / "characters/AnimationLibrary_Godot_Standard.gltf";
  for (const char* joint : {"DEF-head", "DEF-spine.003", "DEF-hips"}) {
    const auto track_of = [&](const std::string& name) {
      return read_motion(file, {.joint = joint, .animation = name});
    };
    const Quaternion to_upright = inverse(track_of("A_TPose").poses.front().rotation);
    std::vector<Sensed> frames;
    for (const AnimationFacts& animation : gltf_animations(file)) {
      PoseTrack track = track_of(animation.name);
      for (Pose& pose : track.poses) pose.rotation = compose(pose.rotation, to_upright);
      std::ranges::copy(sensed(resample(track, 1.0 / 30)), std::back_inserter(frames));
    }
    for (int seed = 0; seed < 5; ++seed) {
      Sensed low = Sensed::Zero(), high = low;
      for (const Sensed& frame : training_frames(seed)) {
        low = low.min(frame);
        high = high.max(frame);
      }
      const auto covered = std::ranges::count_if(
          frames, [&](const Sensed& frame) { return (frame >= low - 1e-9 && frame <= high + 1e-9).all(); });
      const double share = static_cast<double>(covered) / static_cast<double>(frames.size());
      RecordProperty(joint + std::to_string(seed), std::to_string(share));
      EXPECT_GE(share, 0.98);
    }
  }
}

}  // namespace
}  // namespace lissom
