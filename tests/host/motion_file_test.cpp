#include "host/motion/motion_file.h"

#include "deploy/io/files.h"
#include "tests/host/format_samples.h"
#include "tests/support/files.h"

namespace lissom {
namespace {

using testing::Contains;
using testing::HasSubstr;

class MotionFileTest : public testing::Test {
 protected:
  PoseTrack sample(const std::string& name) {
    return read_motion(folder.write(name, format_samples().at(name)), options);
  }
  auto reading_csv(const std::string& text) {
    return [=, this] { read_motion(folder.write("m.csv", text), options); };
  }
  static auto near(const Triple& expected) { return testing::Pointwise(testing::DoubleNear(1e-6), expected); }

  MotionOptions options;
  TempFolder folder;
};

TEST_F(MotionFileTest, ABvhJointFollowsItsParentsInChannelOrder) {
  options.joint = "left arm";
  options.scale = 0.5;
  const PoseTrack track = sample("motion.bvh");
  EXPECT_THAT(track.times, testing::ElementsAre(0, 0.2));
  EXPECT_THAT(track.poses[0].position, near({0, 1, 0}));
  EXPECT_THAT(track.poses[1].position, near({0.5, 0, 1}));  // Rz(90) Rx(90) takes +y to +z
  EXPECT_THAT(rotate(track.poses[1].rotation, {1, 0, 0}), near({0, 1, 0}));
  options.joint = "Head";
  EXPECT_THAT([&] { sample("motion.bvh"); }, refuses("no joint 'Head'", "'Hips' 'Left Arm'"));
}

TEST_F(MotionFileTest, ABvhCalibrationPoseIsSkippedAndTheUnitIsReported) {
  std::string text =
      "HIERARCHY\nROOT a {\nCHANNELS 1 Yrotation\n}\nMOTION\nFrames: 13\nFrame Time: 0.01\n0\n";
  for (int frame = 0; frame < 12; ++frame) text += std::to_string(70 + frame) + "\n";
  const PoseTrack track = read_motion(folder.write("a.bvh", text), options);
  EXPECT_EQ(track.stored_frames, 13);
  EXPECT_EQ(track.poses.size(), 12);
  EXPECT_THAT(track.notes, Contains(HasSubstr("no unit")));
}

TEST_F(MotionFileTest, ATumTrajectoryTurnsToYUp) {
  options.up = 'z';
  options.relative = true;
  const PoseTrack track = sample("motion.txt");
  EXPECT_EQ(track.times[1] - track.times[0], 0.5);
  EXPECT_THAT(track.poses[1].position, near({0, 1, 0}));
  EXPECT_THAT(to_rotation_vector(track.poses[1].rotation), near({0, 2 * std::asin(0.6), 0}));
}

TEST_F(MotionFileTest, ATrackersCsvKeepsItsUnitsAndSaysWhatItSkipped) {
  const PoseTrack track = sample("motion.csv");
  EXPECT_THAT(track.times, testing::ElementsAre(0, 0.5));
  EXPECT_THAT(track.poses[1].position, near({1.505, 0, 0}));
  EXPECT_THAT(track.notes, testing::ElementsAre(HasSubstr("'frame' is ignored"), HasSubstr("1 rows repeat"),
                                                HasSubstr("1 rows have no pose")));
  EXPECT_EQ(
      read_motion(folder.write("m.csv", "t,x,y,z\n\"0,5\",\"1,25\",0,0\n"), options).poses[0].position[0],
      1.25);
}

TEST_F(MotionFileTest, AGapIsBridgedAndReported) {
  const PoseTrack track =
      read_motion(folder.write("m.csv", "t,x,y,z\n0,0,0,0\n0.01,0,0,0\n0.02,0,0,0\n1.02,1,0,0\n"), options);
  EXPECT_THAT(track.notes, Contains(HasSubstr("1 gaps")));
  EXPECT_THAT(resample(track, 0.26)[2].frame().position, near({0.5, 0, 0}));
}

TEST_F(MotionFileTest, WhatIsAmbiguousInACsvIsRefused) {
  EXPECT_THAT(reading_csv("t,x,y,z,yaw\n0,0,0,0,9\n"), refuses("'yaw'", "quaternion"));
  EXPECT_THAT(reading_csv("t,x (furlong),y,z\n0,0,0,0\n"), refuses("unknown unit"));
  EXPECT_THAT(reading_csv("t;x;y;z\n0,5;1.234;0;0\n"), refuses("m.csv:2:", "thousands separator"));
}

TEST_F(MotionFileTest, AGltfNodeFollowsItsParentsCurve) {
  options.joint = "child";
  EXPECT_THAT(resample(sample("motion.gltf"), 0.25)[1].frame().position, near({0.15625, 2, 0}));
  options.animation = "step";
  const std::vector<Pose> steps = frames_of(resample(sample("motion.gltf"), 0.25));
  EXPECT_THAT(steps[3].position, near({0, 2, 0}));
  EXPECT_THAT(steps[4].position, near({1, 2, 0}));
}

TEST_F(MotionFileTest, AVrmaIsAGlb) {
  options.joint = "Head";
  EXPECT_THAT(read_motion(fixture("cases/clip.vrma"), options).poses.back().position, near({0.2, 1.5, 0}));
}

TEST_F(MotionFileTest, AnFbxClipIsInMetresUnlessAScaleReplacesItsUnit) {
  const PoseTrack track = read_motion(fixture("cases/clip.fbx"), options);
  EXPECT_THAT(track.joints, testing::ElementsAre("Head"));
  EXPECT_NEAR(track.times.back(), 1, 1e-6);
  EXPECT_THAT(track.poses.back().position, near({0.2, 1.6, 0}));
  options.scale = 0.1;
  EXPECT_THAT(read_motion(fixture("cases/clip.fbx"), options).poses.back().position, near({2, 16, 0}));
}

TEST_F(MotionFileTest, AnFbxPivotBelongsToItsNode) {
  std::string text = read_file(fixture("cases/clip.fbx"));
  text.insert(text.find(R"(P: "Lcl Translation")"),
              "P: \"PreRotation\", \"Vector3D\", \"Vector\", \"\",0,90,0\n"
              "P: \"RotationPivot\", \"Vector3D\", \"Vector\", \"\",10,0,0\n");
  const PoseTrack track = read_motion(folder.write("pivot.fbx", text), options);
  EXPECT_THAT(track.joints, testing::ElementsAre("Head"));
  EXPECT_THAT(track.poses.back().position, near({0.3, 1.6, 0.1}));
  EXPECT_THAT(rotate(track.poses.back().rotation, {1, 0, 0}), near({0, 0, -1}));
}

TEST_F(MotionFileTest, ASkeletonCsvGivesOneJoint) {
  const std::string text =
      "t,root.x,root.y,root.z,\"a, b.001.x\",\"a, b.001.y\",\"a, "
      "b.001.z\",Head.x,Head.y,Head.z,Head.qx,Head.qy,"
      "Head.qz,Head.qw,wind_x\n0,1,2,3,4,5,6,7,8,9,0,1,0,0,5\n";
  const auto track = [&] { return read_motion(folder.write("m.csv", text), options); };
  EXPECT_THAT(track().joints, testing::ElementsAre("root", "a, b.001", "Head"));
  EXPECT_THAT(track().notes, testing::ElementsAre(HasSubstr("the first, 'root', is used")));
  options.joint = "head";
  EXPECT_THAT(track().poses[0].position, near({7, 8, 9}));
  EXPECT_THAT(track().poses[0].rotation, testing::ElementsAre(0, 1, 0, 0));
  EXPECT_EQ(track().controls[0].wind[0], 5);
  EXPECT_THAT(reading_csv("t,Head.x,Head.z\n0,0,0\n"), refuses("m.csv:1:", "'Head.y' is missing"));
  EXPECT_THAT(reading_csv("t,Hips.x,Hips.y,Hips.z\n0,0,0,0\n"), refuses("no joint 'head'; it has 'Hips'"));
}

TEST_F(MotionFileTest, AMisspeltJointGetsTheNearestOfMany) {
  std::string header = "t";
  for (const std::string name : {"a", "b", "hand", "head", "heel", "mixamorig:Hips", "toe"})
    header.append(",").append(name).append(".x");
  options.joint = "hipz";
  EXPECT_THAT(reading_csv(header), refuses("the nearest of its 7 are 'mixamorig:Hips'"));
}

}  // namespace
}  // namespace lissom
