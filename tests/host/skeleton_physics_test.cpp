#include <gtest/gtest.h>

#include "host/driver/frame.h"
#include "tests/support/skeleton.h"
#include "tests/support/takes.h"

namespace lissom {
namespace {

class SkeletonPhysicsTest : public testing::TestWithParam<MeshKind> {
 protected:
  Take played(Take take) const {
    take.frames = simulated(specimen, take);
    return take;
  }
  static Points in_world(const Take& take, size_t frame) {
    return to_world(frame_points(take, frame), take.poses[frame]);
  }
  double furthest_stray(const Take& take) const {
    double furthest = 0;
    for (size_t frame = 0; frame < take.poses.size(); ++frame) {
      const Points stray =
          in_world(take, frame) - skinned_in_world(specimen.body.rest.positions, take.poses[frame]);
      furthest = std::max(furthest, stray.colwise().norm().maxCoeff());
    }
    return furthest;
  }

  Specimen specimen = on_skeleton(with_default_physics(small_specimen(GetParam())), 0.15F);
};

TEST_P(SkeletonPhysicsTest, AttachedVerticesFollowTheSkinInBothSimulators) {
  for (const Integrator integrator : {Integrator::kVerlet, Integrator::kImplicitEuler}) {
    specimen.scene.simulation.integrator = integrator;
    const Clip poses = with_joints(game_take(specimen, 1, 20).poses);
    const Take take = played({"late start", {poses.begin() + 6, poses.end()}});
    for (size_t frame = 0; frame < take.poses.size(); ++frame) {
      const Points gaps =
          in_world(take, frame) - skinned_in_world(specimen.body.rest.positions, take.poses[frame]);
      for (int v = 0; v < gaps.cols(); ++v)
        EXPECT_LT(specimen.body.attached[v] ? gaps.col(v).norm() : 0, 1e-6);
    }
  }
}

TEST_P(SkeletonPhysicsTest, TheBatchAgreesWithTheReference) {
  const Take take{"kick", with_joints(Clip(18), 0.25)};
  const Frames batch = simulated(specimen, take);
  specimen.scene.simulation.integrator = Integrator::kBdf2;
  EXPECT_LT(relative_distance(batch, simulated(specimen, take)), 0.1);
}

TEST_P(SkeletonPhysicsTest, TheLeashHolds) {
  Clip poses(40);
  for (size_t frame = 0; frame < poses.size(); ++frame)
    poses[frame] = Pose{.rotation = from_rotation_vector({0, 0, 0.07 * static_cast<double>(frame)})};
  const Take take{"cartwheel", with_joints(poses, 0)};
  EXPECT_LT(furthest_stray(played(take)), 0.16);
  specimen = on_skeleton(specimen, 0);
  EXPECT_GT(furthest_stray(played(take)), 0.2);
}

INSTANTIATE_TEST_SUITE_P(Kinds, SkeletonPhysicsTest, testing::ValuesIn(kAllKinds));

/// The sheet's vertices below the knee that are in the way of a kick, in order from the top. Each is how far
/// it ends up along the leg, and ahead of it.
std::vector<Eigen::Vector2d> kicked_column(float leg_length) {
  const TempFolder folder;
  folder.write("a.glb", "");
  const ContactSettings usual =
      read_scene(folder.write("a.toml", "[mesh]\nfile = 'a.glb'\npart = 'Skirt'")).contact;
  Scene scene;
  scene.material = {7e4, 0.3, 100, 0.002, 0};
  scene.attach.box = {Eigen::Vector3d(-9, -1e-6, -9), Eigen::Vector3d(9, 9, 9)};
  const Specimen sheet =
      on_skeleton(with_default_physics({scene, make_body(scene, make_hanging_sheet(0.3, 0.4, 13, 17))}), 0,
                  {static_cast<float>(usual.margin), static_cast<float>(usual.strength)}, leg_length);
  // In one frame a point 30 cm down the leg moves 22 cm, from one side of the sheet to well past it.
  const Clip swing = with_joints(Clip(11), 0.75);
  Take take{"kick", {swing[0], swing[0], swing[10]}};
  take.frames = simulated(sheet, take);
  const Points x = frame_points(take, 2);
  const Eigen::Quaterniond to_leg = Eigen::Quaterniond(swing[10].others()[1].rotation.data()).inverse();
  std::vector<Eigen::Vector2d> column;
  for (int v = 0; v < x.cols(); ++v) {
    const Eigen::Vector3d rest = sheet.body.rest.positions.col(v);
    if (std::abs(rest.x() - kKneePivot.x) <= 0.01 && rest.y() <= -0.1)
      column.emplace_back(-(to_leg * (x.col(v) - Eigen::Vector3d(&kKneePivot.x))).tail<2>());
  }
  return column;
}

TEST(SkeletonPhysics, AFastLegDoesNotTunnel) {
  const std::vector<Eigen::Vector2d> column = kicked_column(0.6F);  // it is longer than the sheet
  EXPECT_GT(column.size(), 11);
  for (const Eigen::Vector2d& place : column) EXPECT_GT(place.y(), 0.02) << place.transpose();
}

TEST(SkeletonPhysics, ClothThatIsLongerThanAFastLegWrapsRoundItsFoot) {
  const std::vector<Eigen::Vector2d> column = kicked_column(0.3F);
  const auto behind =
      std::ranges::find_if(column, [](const Eigen::Vector2d& place) { return place.y() < 0; });
  ASSERT_NE(behind, column.end());
  for (auto place = column.begin(); place <= behind; ++place)
    EXPECT_GT(std::hypot(std::max(place->x() - 0.3, 0.0), std::max(place->y(), 0.0)), 0.02)
        << place->transpose();
}

}  // namespace
}  // namespace lissom
