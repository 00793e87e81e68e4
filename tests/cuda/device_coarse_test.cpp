#include <gtest/gtest.h>

#include "host/motion/generate.h"
#include "tests/cuda/backends.h"
#include "tests/support/coarse_start.h"
#include "tests/support/takes.h"
#include "training/device/accelerator.h"
#include "training/networks/coarse_cells.h"
#include "training/networks/coarse_op.h"
#include "training/train/optimizer.h"
#include "training/train/stage.h"
#include "training/train/tensor_state.h"
#include "training/train/trainer.h"

namespace lissom {
namespace {

/// The parameter is whether it runs on a GPU, or else on the shim.
class DeviceCoarseTest : public testing::TestWithParam<bool> {
 protected:
  static constexpr int kFrames = 40, kRollouts = 3;

  void SetUp() override {
    if (!GetParam()) return;
    gpu = open_hardware().accelerator;
    if (!gpu) GTEST_SKIP() << "no CUDA GPU";
    device = {gpu->coarse_kernels(), device_at(gpu->index())};
  }

  /// A driver that moves and turns, at a stiffness that changes.
  static std::vector<CoarseStep> lively_drives(const CoarseData& body) {
    ModelData data;
    data.coarse = body;
    data.driver_range = {std::vector(9, -1.0F), std::vector(9, 1.0F)};
    Random random(1, 0);
    std::vector<CoarseStep> drives =
        coarse_steps(data, {{"take", generate_game_motion(1.0 / 30, kFrames, random, ActionMix::kHard)}});
    for (int i = 0; i < kFrames; ++i) drives[i].stiffness = 0.5F + 0.1F * static_cast<float>(i % 6);
    return drives;
  }

  /// `repulsion` is the share of its x that a node adds to its move in a substep.
  void expect_the_cpu_path(int nodes, int cells, int64_t steps, float repulsion = 0) {
    const CoarseStart start = random_coarse_start(nodes, cells);
    const CoarseCells here(start, 1), there(start, 1, device);
    for (size_t i = 0; const Tensor& parameter : here.parameters())
      there.parameters()[i++].detach().copy_(parameter.detach().uniform_(-0.3, 0.3));
    const auto drives = std::make_shared<std::vector<CoarseStep>>(lively_drives(here.data()));
    for (CoarseStep& drive : *drives) drive.by_position[1][0] += repulsion;
    const int64_t size = int64_t{3} * nodes;
    const Tensor starts = at::cat({0.3 * at::rand({kRollouts, size}), 0.01 * at::rand({kRollouts, size})}, 1);
    const Tensor rows = at::randint(kFrames, {steps, kRollouts}, at::kLong);
    const Tensor shares = at::rand({steps, kRollouts, 2 * size}) - 0.5;
    const auto results = [&](const CoarseCells& of, auto&& roll_out, at::Device on) {
      const Tensor latents = roll_out(of.weights(), starts.to(on), rows.to(on));
      std::vector<Tensor> all = take_gradients((latents * shares.to(on)).sum(), of.parameters());
      all.push_back(latents);
      return all;
    };
    const std::vector<Tensor> expected = results(here, CoarseOp(start.body, drives), at::kCPU);
    const DeviceCoarseOp op(start.body, *drives, device);
    const std::vector<Tensor> found = results(there, op, device.device),
                              again = results(there, op, device.device);
    for (size_t i = 0; i < expected.size(); ++i) {
      EXPECT_LT(((found[i].cpu() - expected[i]).norm() / expected[i].norm()).item<double>(), 1e-4) << i;
      EXPECT_TRUE(found[i].equal(again[i])) << i;
    }
  }

  std::shared_ptr<const Accelerator> gpu;
  CoarseDevice device{shim_coarse_kernels(), at::kCPU};
};

TEST_P(DeviceCoarseTest, AgreesWithTheCpuPathAndWithItself) { expect_the_cpu_path(11, 16, 3); }

TEST_P(DeviceCoarseTest, AgreesAtTheLargestSizes) { expect_the_cpu_path(kMaxCoarseNodes, kMaxCells, 2); }

TEST_P(DeviceCoarseTest, ScalesAGrowingGradientDownAsTheCpuDoes) { expect_the_cpu_path(11, 16, 8, 0.5F); }

INSTANTIATE_TEST_SUITE_P(Shim, DeviceCoarseTest, testing::Values(false));
INSTANTIATE_TEST_SUITE_P(Gpu, DeviceCoarseTest, testing::Values(true));

/// Its tensors are the CPU's. A coarse body on one rank needs no more of it.
class ShimAccelerator : public Accelerator {
 public:
  int index() const override { return -1; }
  std::string name() const override { return "shim"; }
  uint64_t identity() const override { return 0; }
  void seed(uint64_t) const override {}
  std::unique_ptr<Potential> make_potential(const ReducedBody&) const override { return {}; }
  BatchBackend batch_backend() const override { return {}; }
  CoarseKernels coarse_kernels() const override { return shim_coarse_kernels(); }
  std::unique_ptr<NodeBackend> node_backend(const NodeBody& nodes) const override {
    return shim_node_backend(nodes, SIZE_MAX);
  }
  std::function<void()> capture(const std::function<void()>& enqueue) const override { return enqueue; }
  void join(const Ranks&) const override {}
  void sum_over_ranks(std::span<float>) const override {}
};

TEST(ShimTrainer, GivesASolidTheGradientOfTheCpuPath) {
  Specimen specimen = with_default_physics(small_specimen(MeshKind::kSolid));
  specimen.scene.train.model = ModelName::kDefault;
  specimen.scene.train.batch = 4;
  Takes takes{game_take(specimen, 1, 120)};
  takes[0].frames = simulated(specimen, takes[0]);
  const auto gradient_on = [&](const Hardware& hardware) {
    Tensor gradient;
    visit_integrator_stage(specimen.scene, specimen.body, takes, {.hardware = hardware},
                           [&](const Stage& stage) {
                             stage.refresh(0, 1);  // the longest rollouts
                             gradient = flattened(differentiate(stage, hardware).by_parameter);
                           });
    return gradient;
  };
  const Tensor expected = gradient_on({}), found = gradient_on({std::make_shared<ShimAccelerator>()});
  EXPECT_FALSE(found.equal(expected)) << "the kernels did not run, or they would round differently";
  EXPECT_LT(((found - expected).norm() / expected.norm()).item<double>(), 1e-3);
}

}  // namespace
}  // namespace lissom
