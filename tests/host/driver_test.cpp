#include <gtest/gtest.h>

#include "datasets/take_store.h"
#include "host/motion/generate.h"

namespace lissom {
namespace {

/// The second joint rides one metre above the first.
Clip two_joints(const Clip& rigid) {
  Clip clip;
  for (const DriverPose& pose : rigid)
    clip.emplace_back(pose.frame(), std::vector{Pose{.position = added(pose.frame().position, {0, 1, 0})}});
  return clip;
}

TEST(Driver, CarriesEveryJointThroughVariationAndIntoTheTakesKey) {
  Random random(0, 0);
  const Clip rigid = generate_motion({}, 1.0 / 30, 60, random);
  for (const DriverPose& pose : vary_motion(two_joints(rigid), random)) {
    std::vector<double> heights;
    pose.for_each_joint([&](const Pose& joint) { heights.push_back(joint.position[1]); });
    ASSERT_EQ(heights.size(), 2);
    EXPECT_NEAR(heights[1] - heights[0], 1, 1e-12);
  }
  Hash one, two;
  hash_motion({.poses = rigid}, one);
  hash_motion({.poses = two_joints(rigid)}, two);
  EXPECT_NE(one.value(), two.value());
}

}  // namespace
}  // namespace lissom
