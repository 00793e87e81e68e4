#include <gtest/gtest.h>

#include "tests/cuda/shim_batch.h"
#include "tests/support/skeleton.h"
#include "tests/support/takes.h"

namespace lissom {
namespace {

class ShimBatchTest : public testing::TestWithParam<MeshKind> {};

TEST_P(ShimBatchTest, AgreesWithTheSimdLanes) {
  Specimen specimen = with_contact_and_controls(as_version_2(small_specimen(GetParam())));
  specimen.scene.simulation.substeps = 12;  // few enough that the inertia's factor is not diagonal
  Take first{"first", {Pose(), Pose{.position = {0.01, 0, 0.02}}, Pose{.position = {0.04, 0.01, 0.03}}}};
  Take second{"second", {Pose(), Pose{.rotation = from_rotation_vector({0.1, 0.2, 0})}, Pose()}};
  second.controls = {{1, 0, {0, 0, 0}}, {2, 3, {1, 0, 2}}, {0.5, 0, {0, 0, 0}}};
  TakeSimulator(specimen.body, specimen.scene.simulation, {}, shim_backend())
      .run(std::array{&first, &second});
  for (const Take& take : {first, second})
    EXPECT_LT(relative_distance(take.frames, simulated(specimen, take)), 1e-3);
}

TEST_P(ShimBatchTest, AgreesWithTheSimdLanesOnASkeleton) {
  Specimen specimen = on_skeleton(as_version_2(small_specimen(GetParam())));
  specimen.scene.simulation.substeps = 12;
  const Clip kick = with_joints(Clip(8));
  Take first{"first", {kick[0], kick[3], kick[6]}}, second{"second", {kick[0], kick[2], kick[7]}};
  std::vector<Take> expected{first, second};
  for (Take& take : expected) take.frames = simulated(specimen, take);
  // Past easing into the first pose, which would take the shim minutes.
  std::vector<Take*> waiting{&first, &second};
  for (Take* take : waiting) take->frames = expected[0].frames.col(0).replicate(1, 3);
  const auto next = [&] {
    Take* take = waiting.empty() ? nullptr : waiting.back();
    if (take != nullptr) waiting.pop_back();
    return take;
  };
  BatchRunner(specimen.body, specimen.scene.simulation, {}, shim_backend())
      .run({next, [](Take&, const std::string& failure) { EXPECT_EQ(failure, ""); }, [](int64_t) {}});
  EXPECT_LT(relative_distance(first.frames, expected[0].frames), 1e-3);
  EXPECT_LT(relative_distance(second.frames, expected[1].frames), 1e-3);
}

INSTANTIATE_TEST_SUITE_P(Kinds, ShimBatchTest, testing::ValuesIn(kAllKinds));

}  // namespace
}  // namespace lissom
