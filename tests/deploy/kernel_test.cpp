#include "deploy/runtime/simd_targets.h"

#include <hwy/targets.h>

#include <Eigen/Core>

#include "deploy/bench/eigen_player.h"
#include "deploy/bench/synthetic_model.h"
#include "deploy/runtime/kernels.h"
#include "deploy/tools/player.h"
#include "tests/support/files.h"

namespace lissom {
namespace {

Clip drifting_clip() {
  Clip clip;
  for (int i = 0; i < 12; ++i) clip.emplace_back(Pose{.position = {0.1 * std::sin(0.4 * i), 0, 0}});
  return clip;
}

Eigen::VectorXf last_frame(const ModelData& data) {
  Eigen::VectorXf last;
  play(load_model(data, Precision::kFloat), drifting_clip(), {}, LISSOM_SPACE_DRIVER,
       [&](size_t, std::span<const float> positions) {
         last = Eigen::VectorXf::Map(positions.data(), std::ssize(positions));
       });
  return last;
}

TEST(Kernels, MatchEigenOnThePapersShapesAndOnOddOnes) {
  std::vector<LayerShape> shapes = paper_shapes();
  shapes.push_back({"odd", 19, 3, 7, {33, 33, 1, 65}, {5}});
  for (const LayerShape& shape : shapes) {
    const ModelData data = synthetic_model(shape);
    EigenPlayer peer(data);
    for (int i = 0; i < 60; ++i) peer.frame({});  // settle
    Eigen::VectorXf expected;
    for (const Pose& pose : frames_of(drifting_clip())) expected = peer.frame(pose);
    const Eigen::VectorXf played =
        last_frame(data) - Eigen::VectorXf::Map(data.anchors.data(), expected.size());
    EXPECT_LT((played - expected).norm(), 1e-3 * expected.norm()) << shape.name;
  }
}

TEST(Kernels, EveryTargetAgreesWithTheScalarOne) {
  const int64_t supported = hwy::SupportedTargets();
  for (const char* name : {"solid-v1.lsm", "hair-v1.lsm", "paper-v1.lsm", "strands-v3.lsm"}) {
    const ModelData data = read_model_data(fixture(name));
    hwy::SetSupportedTargetsForTest(HWY_SCALAR | HWY_EMU128);
    ASSERT_THAT(best_kernels().name, testing::ContainsRegex("SCALAR|EMU128"));
    const Eigen::VectorXf expected = last_frame(data);
    for (int64_t rest = supported; rest != 0; rest &= rest - 1) {
      hwy::SetSupportedTargetsForTest((rest & -rest) | HWY_SCALAR | HWY_EMU128);
      EXPECT_LT((last_frame(data) - expected).cwiseAbs().maxCoeff(), 2e-4)
          << name << ' ' << best_kernels().name;
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace lissom
