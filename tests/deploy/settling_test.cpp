// What the runtime works out as it loads a model: the settled shape, seams, and limits that follow the time
// step.

#include <Eigen/Geometry>

#include "deploy/tools/player.h"
#include "tests/support/files.h"

namespace lissom {
namespace {

constexpr lissom_pose kUpright{{0, 0, 0}, {0, 0, 0, 1}};

struct Decoded {
  Decoded(const Model& model, const Instance& instance)
      : positions(3, model.vertex_count()), normals(positions) {
    instance.decode({.positions = positions.data(),
                     .normals = normals.data(),
                     .vertex_capacity = model.vertex_count(),
                     .space = LISSOM_SPACE_DRIVER});
  }
  float distance_to(const Decoded& other) const {
    return (positions - other.positions).colwise().norm().maxCoeff();
  }

  Eigen::Matrix3Xf positions, normals;
};

TEST(Weight, ZeroIsTheSettledShapeAtEveryStiffnessAndPose) {
  for (const char* name : {"solid-v1.lsm", "cloth-v1.lsm", "hair-v1.lsm", "paper-v1.lsm", "controls-v2.lsm",
                           "lively-v3.lsm", "strands-v3.lsm", "coarse-v5.lsm"}) {
    const Model model = read_model(fixture(name));
    const ControlRanges ranges = control_ranges(model);
    for (const double stiffness :
         {1.0, ranges.stiffness[0], std::lerp(ranges.stiffness[0], ranges.stiffness[1], 0.37),
          ranges.stiffness[1]}) {
      Instance instance(model);
      instance.set(LISSOM_SETTING_STIFFNESS, stiffness);
      instance.reset(kUpright);
      const Decoded settled(model, instance);
      instance.set_wind(0, 0, ranges.wind);
      for (int frame = 1; frame < 30; ++frame) instance.advance(0.03, swaying_pose(0.03 * frame));
      EXPECT_GT(Decoded(model, instance).distance_to(settled), 5e-3) << name;
      instance.set(LISSOM_SETTING_WEIGHT, 0);
      EXPECT_LT(Decoded(model, instance).distance_to(settled), 3e-4) << name << " at " << stiffness;
    }
  }
}

/// Gives each corner of each triangle a vertex of its own, as a seam along every edge would.
ModelData cut_apart(const ModelData& whole) {
  ModelData cut = whole;
  cut.mean.clear();
  cut.basis.clear();
  const size_t width = 3 * whole.coefficients();
  for (uint32_t& corner : cut.triangles) {
    std::copy_n(&whole.mean[size_t{3} * corner], 3, std::back_inserter(cut.mean));
    std::copy_n(&whole.basis[width * corner], width, std::back_inserter(cut.basis));
    corner = cut.vertices() - 1;
  }
  return cut;
}

Decoded mid_swing(const ModelData& data) {
  const Model model = load_model(data, Precision::kHalf);
  Instance instance(model);
  for (int frame = 0; frame < 30; ++frame) instance.advance(0.03, swaying_pose(0.03 * frame));
  return {model, instance};
}

TEST(Normals, AreTheSameWithAndWithoutSeams) {
  const ModelData whole = read_model_data(fixture("cloth-v1.lsm"));
  EXPECT_LT((mid_swing(cut_apart(whole)).normals - mid_swing(whole).normals(Eigen::all, whole.triangles))
                .cwiseAbs()
                .maxCoeff(),
            1e-4);
}

TEST(Normals, StayApartAtACreaseAndWhereCopiesMoveApart) {
  ModelData data = cut_apart(read_model_data(fixture("cloth-v1.lsm")));
  data.triangles.resize(6);
  const auto second_corner_normal = [&] { return Eigen::Vector3f(mid_swing(data).normals.col(3)); };
  const auto own_normal = [&] {
    const Eigen::Matrix3Xf x =
        mid_swing(data).positions(Eigen::all, std::vector(data.triangles.begin() + 3, data.triangles.end()));
    return (x.col(1) - x.col(0)).cross(x.col(2) - x.col(0)).normalized().eval();
  };
  EXPECT_FALSE(second_corner_normal().isApprox(own_normal(), 1e-4F));
  std::swap(data.triangles[4], data.triangles[5]);  // now the back of two-sided cloth
  EXPECT_TRUE(second_corner_normal().isApprox(own_normal(), 1e-4F));
  std::swap(data.triangles[4], data.triangles[5]);
  data.basis[3 * (3 * data.coefficients()) + data.coefficients() - 1] += 0.5F;
  EXPECT_TRUE(second_corner_normal().isApprox(own_normal(), 1e-4F));
}

TEST(CoarseBody, IsFreedWhereItIsCaughtButNotWhereItHangs) {
  const auto after_seconds_at = [](const ModelData& data, const auto& pose_at) {
    const Model model = load_model(data, Precision::kHalf);
    Instance instance(model);
    instance.reset(kUpright);
    const Decoded settled(model, instance);
    std::vector<float> distances;
    for (int frame = 1; frame <= 8 * 60; ++frame) {
      instance.advance(1.0 / 60, pose_at(frame / 60.0));
      distances.push_back(Decoded(model, instance).distance_to(settled));
    }
    return distances;
  };
  ModelData data = read_model_data(fixture("coarse-v5.lsm"));
  const std::vector<float> tilted = after_seconds_at(data, [](double t) {
    return to_c_pose({.rotation = from_rotation_vector({0, 0, 1.2 * std::min(t, 1.0)})});
  });
  EXPECT_GT(*std::min_element(tilted.begin() + 120, tilted.end()), 0.1);

  // Cells that push on nothing leave it wherever a shove does.
  std::fill_n(data.coarse.response.begin(), 3 * data.coarse.cells * data.coarse.nodes, 0.0F);
  data.gravity = {0, 0, 0};
  const std::vector<float> shoved = after_seconds_at(
      data, [](double t) { return to_c_pose({.position = {0.15 * std::max(t - 0.1, 0.0), 0, 0}}); });
  EXPECT_GT(shoved[50], 0.02);
  EXPECT_LT(shoved.back(), 1e-3);
}

TEST(Sleep, IsNotReportedForAModelThatHasDiverged) {
  ModelData data = read_model_data(fixture("paper-v1.lsm"));  // it has no trained range to hold it
  for (float& scale : data.integrator.output_scale) scale *= 1e6F;
  const Model model = load_model(data, Precision::kHalf);
  Instance instance(model);
  for (int frame = 0; frame < 300; ++frame) instance.advance(1.0 / 30, kUpright);
  ASSERT_FALSE(Decoded(model, instance).positions.allFinite());
  EXPECT_EQ(instance.status() & LISSOM_STATUS_ASLEEP, 0);
}

TEST(ShortStep, LimitsMeanTheSameTimeAsAtThirtyStepsASecond) {
  ModelData data = read_model_data(fixture("solid-v1.lsm"));
  for (const double step : {1.0 / 30, 1.0 / 120, 0.001}) {
    data.step = step;
    Instance instance(load_model(data, Precision::kHalf));
    const auto status_after = [&](double dt, double x) {
      instance.advance(dt, {{x, 0, 0}, {0, 0, 0, 1}});
      return instance.status() &
             (LISSOM_STATUS_TIME_DROPPED | LISSOM_STATUS_TELEPORTED | LISSOM_STATUS_ASLEEP);
    };
    status_after(0, 0);
    for (const double dt : {1.0 / 60, 0.1, 0.26}) EXPECT_EQ(status_after(dt, 0), 0) << step << ' ' << dt;
    EXPECT_EQ(status_after(0.28, 0), LISSOM_STATUS_TIME_DROPPED) << step;
    EXPECT_EQ(status_after(1.0 / 60, 3), LISSOM_STATUS_TELEPORTED) << step;
  }
}

}  // namespace
}  // namespace lissom
