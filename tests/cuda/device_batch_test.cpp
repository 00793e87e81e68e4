#include <gtest/gtest.h>

#include "tests/cuda/shim_batch.h"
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

INSTANTIATE_TEST_SUITE_P(Kinds, ShimBatchTest, testing::ValuesIn(kAllKinds));

}  // namespace
}  // namespace lissom
