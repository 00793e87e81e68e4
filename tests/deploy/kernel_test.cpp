#include "deploy/runtime/simd_targets.h"

#include <hwy/targets.h>

#include <Eigen/Core>

#include "deploy/bench/eigen_player.h"
#include "deploy/bench/synthetic_model.h"
#include "deploy/io/joint_table.h"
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

TEST(Kernels, EveryTargetSkinsAndPushesOutAsTheScalarOneDoes) {
  const int64_t supported = hwy::SupportedTargets();
  const ModelData data = read_model_data(fixture("skirt-v4.lsm"));
  Clip clip = resample(read_joint_track(fixture("stride.csv"), data.skeleton, {}), data.step);
  clip.resize(6);
  const auto played_on = [&](int64_t target) {
    hwy::SetSupportedTargetsForTest(target | HWY_SCALAR | HWY_EMU128);
    std::vector<float> last;
    const auto keep = [&](size_t, std::span<const float> positions) {
      last.assign(positions.begin(), positions.end());
    };
    play(load_model(data, Precision::kFloat), clip, {}, LISSOM_SPACE_WORLD, keep, LastPass::kPushOut);
    return last;
  };
  const std::vector<float> expected = played_on(0);
  for (int64_t rest = supported; rest != 0; rest &= rest - 1)
    EXPECT_THAT(played_on(rest & -rest), testing::Pointwise(testing::FloatNear(2e-3F), expected))
        << best_kernels().name;
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Kernels, EveryTargetAgreesWithTheScalarOne) {
  const int64_t supported = hwy::SupportedTargets();
  for (const char* name : {"solid-v1.lsm", "hair-v1.lsm", "paper-v1.lsm", "strands-v3.lsm", "coarse-v5.lsm",
                           "node-tail-v6.lsm", "node-skirt-v6.lsm"}) {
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
