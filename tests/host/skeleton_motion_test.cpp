#include <fmt/format.h>

#include <numbers>

#include "datasets/character_motion.h"
#include "host/motion/clip_file.h"
#include "host/motion/invented_clips.h"
#include "host/motion/stock_clips.h"
#include "tests/support/files.h"

namespace lissom {
namespace {

SkeletonDriver stock_driver() {
  const Skeleton human = stock_humanoid();
  return {
      human, {0, human.role("leftUpperLeg"), human.role("leftLowerLeg")}, std::vector<bool>(human.size())};
}

SkeletonTrack stock_clip(const std::string& name) {
  const std::vector<SkeletonTrack> clips = stock_clips(stock_humanoid());
  return *std::ranges::find(clips, name, &SkeletonTrack::name);
}

Triple bone_of(const Skeleton& skeleton, const SkeletonPose& skeleton_pose, const std::string& from,
               const std::string& to) {
  return added(skeleton_pose[skeleton.role(to)].position, skeleton_pose[skeleton.role(from)].position, -1);
}

double angle_between(const Triple& a, const Triple& b) {
  return length(added(scaled(a, 1 / length(a)), b, -1 / length(b)));
}

TEST(InventedClips, KeepTheLimbsLengthsAndUseBothSides) {
  const Skeleton human = stock_humanoid();
  const LibraryClip kick = library_clips(human, stock_clip("kick")).at(0);
  const ClipInventor inventor(human, {&kick});
  const double thigh = length(bone_of(human, human.rest(), "leftUpperLeg", "leftLowerLeg"));
  Random random(1, 0);
  int left_kicks = 0;
  for (int i = 0; i < 40; ++i) {
    std::map<std::string, double> highest;
    for (const SkeletonPose& frame : inventor.invent(random).frames) {
      for (const std::string side : {"left", "right"}) {
        const Triple bone =
            bone_of(human, world_skeleton_pose(human, frame), side + "UpperLeg", side + "LowerLeg");
        ASSERT_NEAR(length(bone), thigh, 1e-6);
        highest[side] = std::max(highest[side], thigh + bone[1]);
      }
    }
    left_kicks += int{highest["left"] > highest["right"]};
  }
  EXPECT_THAT(left_kicks, testing::AllOf(testing::Gt(10), testing::Lt(30)));
}

TEST(Retargeting, LimbsPointAlikeOnASmallerRigInAnAPoseThatFacesBack) {
  const Skeleton human = stock_humanoid();
  Skeleton child = human;
  const Quaternion about = from_rotation_vector({0, std::numbers::pi, 0});
  for (int joint = 0; joint < child.size(); ++joint) {
    Triple& place = child.bind[joint].position;
    place[1] -= std::max(0.0, std::abs(place[0]) - 0.18);
    place = scaled(rotate(about, place), 0.5);
    child.bind[joint].rotation = from_rotation_vector({0.3 * joint, 1, 0});
  }
  const Retargeter retargeter(human, child, {});
  ASSERT_TRUE(retargeter.by_role());
  for (const SkeletonPose& skeleton_pose : stock_clip("run").poses) {
    const SkeletonPose small = retargeter(skeleton_pose);
    for (const auto& [from, to] : {std::pair{"leftUpperArm", "leftLowerArm"},
                                   {"rightLowerArm", "rightHand"},
                                   {"leftUpperLeg", "leftLowerLeg"},
                                   {"neck", "head"}})
      EXPECT_LT(angle_between(bone_of(child, small, from, to),
                              rotate(about, bone_of(human, skeleton_pose, from, to))),
                1e-9)
          << from;
    const int foot = human.role("leftFoot");
    EXPECT_LT(length(added(small[foot].position, rotate(about, skeleton_pose[foot].position), -0.5)), 1e-9);
  }
}

TEST(Retargeting, ARigThatIsNoHumanoidMustHaveTheJoints) {
  Skeleton beast = stock_humanoid();
  beast.humanoid.clear();
  Skeleton other = beast;
  other.names[3] = "throat";
  EXPECT_FALSE(Retargeter(other, beast, {0, 4}).by_role());
  EXPECT_THAT([&] { Retargeter(other, beast, {0, 3}); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("has no joint 'neck'")));
}

/// In centimetres, with its hips at the origin and its arms down. The left thigh rises by a right angle.
std::string old_style_bvh(const std::string& knee) {
  const auto joint = [](const std::string& name, const char* offset, const std::string& children) {
    return fmt::format("JOINT {}\n{{\nOFFSET {}\nCHANNELS 1 Xrotation\n{}}}\n", name, offset, children);
  };
  std::string legs, arms;
  for (const std::string side : {"Left", "Right"}) {
    const char* out = side == "Left" ? "9 0 0" : "-9 0 0";
    legs += joint(side + "Hip", out, joint(side + knee, "0 -42 0", joint(side + "Ankle", "0 -41 0", "")));
    arms += joint(side + "Collar", out, joint(side + "Shoulder", out, joint(side + "Elbow", "0 -28 0", "")));
  }
  const auto row = [](int degrees) {
    return fmt::format("0 83 0 {} {}\n", degrees, fmt::join(std::array<int, 13>{}, " "));
  };
  return "HIERARCHY\nROOT Hips\n{\nOFFSET 0 0 0\nCHANNELS 3 Xposition Yposition Zposition\n" + legs +
         joint("Chest", "0 40 0", arms + joint("Head", "0 20 0", "")) +
         "}\nMOTION\nFrames: 2\nFrame Time: 0.2\n" + row(0) + row(-90);
}

TEST(Retargeting, ABvhIsGuessedOrMappedByHand) {
  const TempFolder folder;
  const SkeletonDriver driver = stock_driver();
  const auto check = [&](const SkeletonTrack& track) {
    const auto bone = [&](const SkeletonPose& skeleton_pose, const char* from, const char* to) {
      return bone_of(driver.skeleton, skeleton_pose, from, to);
    };
    EXPECT_LT(angle_between(bone(track.poses.back(), "leftUpperLeg", "leftLowerLeg"), {0, 0, 1}), 1e-6);
    EXPECT_LT(angle_between(bone(track.poses.back(), "rightUpperLeg", "rightLowerLeg"), {0, -1, 0}), 1e-6);
    EXPECT_NEAR(track.poses.front()[0].position[1], 0.96, 1e-6);
  };
  const SkeletonTrack guessed = read_skeleton_poses(folder.write("a.bvh", old_style_bvh("Knee")), driver, {});
  check(guessed);
  EXPECT_LT(
      angle_between(bone_of(driver.skeleton, guessed.poses[0], "leftUpperArm", "leftLowerArm"), {0, -1, 0}),
      1e-6);

  const auto foreign = folder.write("b.bvh", old_style_bvh("Genou"));
  EXPECT_THAT([&] { read_skeleton_poses(foreign, driver, {}); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("[motion.humanoid]")));
  check(read_skeleton_poses(foreign, driver,
                            {.humanoid = {{"hips", {"Pelvis", "Hips"}},
                                          {"leftUpperLeg", {"LeftHip"}},
                                          {"rightUpperLeg", {"RightHip"}},
                                          {"leftLowerLeg", {"LeftGenou"}},
                                          {"rightLowerLeg", {"RightGenou"}}}}));
}

TEST(SkeletonTable, KeepsAnyNamesAndSaysWhichJointIsLacking) {
  const TempFolder folder;
  SkeletonDriver driver = stock_driver();
  driver.skeleton.names[driver.joints[1]] = "thigh, \"left\"\n.x";
  driver.skeleton.bind[0].rotation = from_rotation_vector({1, 2, 0});
  const SkeletonTrack track = stock_clip("kick");
  write_skeleton_poses(folder / "a.csv", driver.skeleton, track);
  const SkeletonTrack read = read_skeleton_poses(folder / "a.csv", driver, {});
  ASSERT_EQ(read.times.size(), track.times.size());
  for (int joint = 0; joint < driver.skeleton.size(); ++joint) {
    const Pose &a = read.poses[20][joint], &b = track.poses[20][joint];
    EXPECT_LT(length(added(a.position, b.position, -1)) +
                  length(to_rotation_vector(compose(a.rotation, inverse(b.rotation)))),
              1e-6);
  }
  driver.skeleton.names[driver.joints[2]] = "shin";
  EXPECT_THAT([&] { read_skeleton_poses(folder / "a.csv", driver, {}); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("lacks the joint 'shin'")));
  driver.swings[driver.joints[2]] = true;
  const SkeletonPose kicking = read_skeleton_poses(folder / "a.csv", driver, {}).poses[20];
  EXPECT_EQ(kicking[driver.joints[2]].rotation, kicking[driver.joints[1]].rotation);
}

TEST(Library, AWalkInPlaceGetsItsTravelBack) {
  const Skeleton human = stock_humanoid();
  for (const auto& [name, speed] : {std::pair{"walk", 1.35}, {"walk back", -1.0}}) {
    SkeletonTrack walk = stock_clip(name);
    EXPECT_NEAR(library_clips(human, walk).at(0).velocity[2], speed, 0.03);
    for (size_t i = 0; i < walk.times.size(); ++i) {
      for (Pose& pose : walk.poses[i]) pose.position[2] -= speed * walk.times[i];
    }
    const LibraryClip clip = library_clips(human, walk).at(0);
    EXPECT_TRUE(clip.loops && clip.travels) << name;
    EXPECT_NEAR(clip.velocity[2] / speed, 1, 0.5) << name;
  }
  EXPECT_FALSE(library_clips(human, stock_clip("idle")).at(0).travels);
}

TEST(Library, PosesAndDeathsAreLeftOut) {
  const Skeleton human = stock_humanoid();
  SkeletonTrack track = stock_clip("bow");
  EXPECT_EQ(library_clips(human, track).size(), 1);
  track.name = "Death_B";
  EXPECT_TRUE(library_clips(human, track).empty());
  track.name = "clip 7";
  std::ranges::fill(track.poses, human.rest());
  EXPECT_TRUE(library_clips(human, track).empty());
  for (size_t i = 0; i < track.times.size(); ++i) {
    const Pose hips{human.bind[0].position, from_rotation_vector({-track.times[i], 0, 0})};
    for (int joint = 0; joint < human.size(); ++joint) track.poses[i][joint] = human.carried(joint, 0, hips);
  }
  EXPECT_TRUE(library_clips(human, track).empty());
}

TEST(Library, AFifthIsHeldOutUnlessClipsAreNamed) {
  Scene scene;
  const ClipLibrary usual = load_library(scene, stock_driver());
  EXPECT_EQ(usual.idle.name, "idle");
  EXPECT_EQ(usual.held_out.size(), 3);
  EXPECT_EQ(usual.training.size(), 14);
  scene.motion.hold_out = {{"Sprint"}};
  const ClipLibrary named = load_library(scene, stock_driver());
  ASSERT_EQ(named.held_out.size(), 1);
  EXPECT_EQ(named.held_out[0].name, "sprint");
  EXPECT_EQ(std::ranges::count(named.training, "sprint", &LibraryClip::name), 0);
  scene.motion.hold_out = {{"sprnt"}};
  EXPECT_THAT([&] { load_library(scene, stock_driver()); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("are 'sprint'")));
}

TEST(Library, TakesCsvFilesAndRetargetsACsvOfOneOfItsRigs) {
  const TempFolder folder;
  const SkeletonDriver driver = stock_driver();
  write_skeleton_poses(folder / "dash.csv", driver.skeleton, stock_clip("run"));
  Scene scene;
  scene.motion.library = {{folder / "dash.csv", folder.write("a.bvh", old_style_bvh("Knee"))}};
  const ClipLibrary library = load_library(scene, driver);
  ASSERT_EQ(library.training.size(), 1);
  EXPECT_EQ(library.training[0].name, "dash");
  EXPECT_NEAR(library.training[0].velocity[2], 4.5, 0.01);

  const Skeleton other = ClipFile(folder / "a.bvh", driver, {}).rig();
  write_skeleton_poses(folder / "other.csv", other, {.times = {0}, .poses = {other.rest()}});
  const SkeletonPose skeleton_pose =
      read_skeleton_poses(folder / "other.csv", driver, scene.motion).poses.at(0);
  EXPECT_LT(
      angle_between(bone_of(driver.skeleton, skeleton_pose, "leftUpperArm", "leftLowerArm"), {0, -1, 0}),
      1e-6);
}

TEST(Library, PlayTravelsAndTurnsWithoutAJumpOrAStretchedBone) {
  const SkeletonDriver driver = stock_driver();
  const ClipLibrary library = load_library({}, driver);
  double distance = 0, turned = 0;
  for (uint32_t number = 0; number < 6; ++number) {
    const SkeletonTrack track = played_motion({}, driver.skeleton, library, Purpose::kTrain, 20, number);
    EXPECT_EQ(track.poses[0], played_motion({}, driver.skeleton, library, Purpose::kTest, 1).poses[0]);
    for (size_t i = 1; i < track.times.size(); ++i) {
      const SkeletonPose &before = track.poses[i - 1], &now = track.poses[i];
      for (size_t joint = 0; joint < now.size(); ++joint)
        ASSERT_LT(length(added(now[joint].position, before[joint].position, -1)), 25 * track.times[1])
            << number << " " << i;
      ASSERT_NEAR(length(bone_of(driver.skeleton, now, "leftUpperLeg", "leftLowerLeg")), 0.42, 1e-3);
      distance += length(added(now[0].position, before[0].position, -1));
    }
    turned += length(to_rotation_vector(track.poses.back()[0].rotation));
  }
  EXPECT_GT(distance / 120, 0.7);
  EXPECT_GT(turned / 6, 0.7);
}

TEST(Library, ARigThatIsNoHumanoidGetsGeneratedMotionAsOnePiece) {
  SkeletonDriver driver = stock_driver();
  driver.skeleton.humanoid.clear();
  const SkeletonTrack track =
      played_motion({}, driver.skeleton, load_library({}, driver), Purpose::kTrain, 10);
  const SkeletonPose& last = track.poses.back();
  EXPECT_GT(length(added(last[0].position, track.poses[0][0].position, -1)), 1);
  EXPECT_LT(length(added(last[10].position, driver.skeleton.carried(10, 0, last[0]).position, -1)), 1e-9);
}

}  // namespace
}  // namespace lissom
