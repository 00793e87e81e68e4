#pragma once

#include <Eigen/Geometry>

#include "deploy/tools/player.h"
#include "tests/support/files.h"

namespace lissom {

/// Plays the fixture that its parameter names, on a rigid driver or a skeleton alike.
class DancerTest : public testing::TestWithParam<const char*> {
 protected:
  using Vertices = Eigen::Matrix3Xf;
  using World = std::vector<lissom_pose>;

  /// Smooth, lively, and from the bind pose.
  World dance_at(double t) const {
    const double fade = 1 - std::exp(-2 * t * t);
    World world = to_c_poses(
        model,
        Pose{scaled({0.1 * std::sin(6 * t), 0.03 * std::sin(7 * t), 0.08 * std::sin(4.4 * t)}, fade),
             from_rotation_vector(scaled({0.15 * std::sin(3 * t), 0.5 * std::sin(2.3 * t), 0}, fade))});
    for (size_t joint = 1; joint < world.size(); ++joint)
      world[joint].position[2] += 0.04 * fade * std::sin(5 * t + static_cast<double>(joint));
    return world;
  }
  /// As they would be on a platform at that pose, and at that scale.
  static World moved(World world, const Pose& by, double scale = 1) {
    for (lissom_pose& given : world) {
      const Pose pose = from_c_pose(given);
      given = to_c_pose({added(by.position, rotate(by.rotation, pose.position), scale),
                         compose(by.rotation, pose.rotation)});
    }
    return world;
  }
  Instance with(std::initializer_list<std::pair<lissom_setting, double>> settings) const {
    Instance instance(model);
    for (const auto& [setting, value] : settings) EXPECT_EQ(instance.set(setting, value), LISSOM_OK);
    return instance;
  }
  static void pass(Instance& instance, double dt, const World& world) {
    ASSERT_EQ(instance.advance_joints(dt, world.data(), world.size()), LISSOM_OK);
  }
  Vertices drawn(const Instance& of, lissom_space space = LISSOM_SPACE_DRIVER) const {
    Vertices points(3, model.vertex_count());
    EXPECT_EQ(of.decode(points.data(), points.cols(), space), LISSOM_OK);
    return points;
  }
  static float apart(const Vertices& a, const Vertices& b) { return (a - b).colwise().norm().maxCoeff(); }
  Vertices at_rest() const {
    Instance instance(model);
    pass(instance, 0, dance_at(0));
    return drawn(instance);
  }
  /// m: the furthest that the dance takes a vertex from rest.
  float swing() const {
    Instance instance(model);
    const Vertices rest = at_rest();
    float furthest = 0;
    for (int frame = 0; frame < 180; ++frame) {
      pass(instance, 1.0 / 60, dance_at(frame / 60.0));
      furthest = std::max(furthest, apart(drawn(instance), rest));
    }
    return furthest;
  }

  Model model = read_model(fixture(GetParam()));
};

inline const auto kDancers = testing::Values("solid-v1.lsm", "hair-v1.lsm", "lively-v3.lsm", "strands-v3.lsm",
                                             "skirt-v4.lsm", "coarse-v5.lsm");
inline const auto kNodeDancers = testing::Values("node-tail-v6.lsm", "node-skirt-v6.lsm");

}  // namespace lissom
