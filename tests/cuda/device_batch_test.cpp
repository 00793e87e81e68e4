#include <gtest/gtest.h>

#include "host/batch/verlet_plan.h"
#include "tests/cuda/backends.h"
#include "tests/support/skeleton.h"
#include "tests/support/takes.h"
#include "training/device/accelerator.h"

namespace lissom {
namespace {

enum class Where { kShimSharedMemory, kShimGlobalMemory, kGpu };

class DeviceBatchTest : public testing::TestWithParam<std::tuple<Where, MeshKind>> {
 protected:
  void SetUp() override {
    specimen.scene.simulation.substeps = 12;  // few enough that the inertia's factor is not diagonal
    const Where where = std::get<0>(GetParam());
    if (where != Where::kGpu) {
      backend = shim_backend(where == Where::kShimSharedMemory ? SIZE_MAX : 0);
      return;
    }
    gpu = open_hardware().accelerator;
    if (!gpu) GTEST_SKIP() << "no CUDA GPU";
    backend = gpu->batch_backend();
  }

  Takes on_device(Takes takes) const { return simulated_together(specimen, std::move(takes), backend); }
  void expect_the_simd_lanes(const Takes& takes) const {
    const Takes found = on_device(takes), expected = simulated_together(specimen, takes);
    for (size_t i = 0; i < takes.size(); ++i)
      EXPECT_LT(relative_distance(found[i].frames, expected[i].frames), 1e-3) << takes[i].name;
  }

  Specimen specimen = with_default_physics(small_specimen(std::get<1>(GetParam())));
  std::shared_ptr<const Accelerator> gpu;
  BatchBackend backend;
};

Take nudge(double size) {
  return {"nudge",
          {Pose(), Pose{.position = {size, 0, 2 * size}}, Pose{.position = {4 * size, size, 3 * size}}}};
}

TEST_P(DeviceBatchTest, AgreesWithTheSimdLanes) {
  specimen = with_contact_and_controls(specimen);
  Take turn{"turn", {Pose(), Pose{.rotation = from_rotation_vector({0.1, 0.2, 0})}, Pose()}};
  turn.controls = {{1, 0, {0, 0, 0}}, {2, 3, {1, 0, 2}}, {0.5, 0, {0, 0, 0}}};
  expect_the_simd_lanes({nudge(0.01), turn});
}

TEST_P(DeviceBatchTest, AgreesWithTheSimdLanesOnASkeleton) {
  specimen = on_skeleton(specimen);
  const Clip kick = with_joints(Clip(8));
  expect_the_simd_lanes({{"first", {kick[0], kick[3], kick[6]}}, {"second", {kick[0], kick[2], kick[7]}}});
}

TEST_P(DeviceBatchTest, TellsInWhichStepAClipBlewUpAndLeavesItsNeighbourAlone) {
  const VerletBody body = plan_verlet(specimen.body, specimen.scene.simulation);
  const std::unique_ptr<Batch> batch = backend.start(body, 2);
  const BatchArrays& arrays = batch->arrays();
  constexpr int kSteps = 3;
  for (const size_t clip : {0, 1}) {
    arrays.steps[clip] = kSteps;
    std::fill_n(arrays.start_of(clip), arrays.motion_size, Vec3<float>{0, 0, 0});
    std::fill_n(arrays.frames_of(clip, 0), kSteps * arrays.substeps, VerletFrame<float>{});  // no force acts
    for (size_t v = 0; v < body.body_vertices.size(); ++v)
      arrays.start_of(clip)[v] =
          broadcast<float>(as_vec3(specimen.body.rest.positions)[body.body_vertices[v]] - body.center);
  }
  arrays.frames_of(1, 1)[arrays.substeps - 1].shift.x = 100 * kWildestChange;
  batch->advance(2);
  EXPECT_EQ(arrays.lost[0], 0);
  EXPECT_EQ(arrays.lost[1], 2);
  EXPECT_EQ(arrays.motion_of(0, 2)[0].y, arrays.start_of(0)[0].y);
}

auto kinds_at(auto... places) {
  return testing::Combine(testing::Values(places...), testing::ValuesIn(kAllKinds));
}

INSTANTIATE_TEST_SUITE_P(Shim, DeviceBatchTest, kinds_at(Where::kShimSharedMemory, Where::kShimGlobalMemory));
INSTANTIATE_TEST_SUITE_P(Gpu, DeviceBatchTest, kinds_at(Where::kGpu));

using BatchScheduleTest = DeviceBatchTest;

// A GPU's substep takes as long as its chain of barriers, however few items lie between them.
TEST_P(BatchScheduleTest, ASubstepHasOnlyAFewBarriers) {
  const int before = shim_barriers();
  on_device({nudge(0.01)});
  const int substeps = 2 * specimen.scene.simulation.substeps.value_or(0);
  EXPECT_GE(shim_barriers() - before, 3 * substeps);
  EXPECT_LE(shim_barriers() - before, 6 * substeps);
}

INSTANTIATE_TEST_SUITE_P(Shim, BatchScheduleTest, kinds_at(Where::kShimSharedMemory));

/// What would take the shim minutes.
using FullBatchTest = DeviceBatchTest;

TEST_P(FullBatchTest, MoreClipsThanLanesAgreeWithTheSimdLanesOverSeveralLaunches) {
  specimen.scene.simulation.substeps.reset();
  Takes takes;
  for (size_t i = 0; i < backend.width + 20; ++i) {
    Take& take = takes.emplace_back(nudge(1e-3 + 2e-6 * static_cast<double>(i)));
    take.poses.resize(35 + i % 40, take.poses.back());
  }
  expect_the_simd_lanes(takes);
  EXPECT_EQ(on_device(takes).front().frames, on_device({takes.front()}).front().frames);
}

TEST_P(FullBatchTest, ABodyTooLargeForSharedMemoryAgreesWithTheSimdLanes) {
  const MeshKind kind = std::get<1>(GetParam());
  const Mesh mesh = kind == MeshKind::kSolid   ? make_tail(9, 90)
                    : kind == MeshKind::kShell ? make_hanging_sheet(3, 3, 85, 85)
                                               : make_hair(240, 30);
  ASSERT_GT(3 * mesh.positions.size() * sizeof(float), size_t{228} << 10);  // an H100's
  specimen.scene.simulation.substeps.reset();
  specimen.body = make_body(specimen.scene, mesh);
  expect_the_simd_lanes({nudge(0.01), nudge(0.005)});
}

INSTANTIATE_TEST_SUITE_P(Gpu, FullBatchTest, kinds_at(Where::kGpu));

}  // namespace
}  // namespace lissom
