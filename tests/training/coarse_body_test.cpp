#include <gtest/gtest.h>

#include "host/motion/generate.h"
#include "tests/support/coarse_start.h"
#include "training/networks/coarse_cells.h"
#include "training/networks/coarse_op.h"
#include "training/train/optimizer.h"

namespace lissom {
namespace {

/// Random cells, with sizes that fill no SIMD vector.
class CoarseBodyTest : public testing::Test {
 protected:
  static constexpr int kNodes = 11, kCells = 16, kFrames = 40;

  CoarseOp op_on(const Clip& clip) const {
    ModelData data;
    data.coarse = cells.data();
    data.driver_range = {std::vector(9, -1.0F), std::vector(9, 1.0F)};
    return {data.coarse, std::make_shared<std::vector<CoarseStep>>(coarse_steps(data, {{"take", clip}}))};
  }

  CoarseCells cells{random_coarse_start(kNodes, kCells), 1};
};

TEST_F(CoarseBodyTest, ARolloutHasTheGradientOfFiniteDifferences) {
  Random random(1, 0);
  CoarseOp roll_out = op_on(generate_game_motion(1.0 / 30, kFrames, random, ActionMix::kHard));
  constexpr int kRollouts = 11;
  const Tensor starts =
      at::cat({0.3 * at::rand({kRollouts, 3 * kNodes}), 0.01 * at::rand({kRollouts, 3 * kNodes})}, 1);
  const Tensor rows = at::randint(kFrames, {3, kRollouts}, at::kLong);
  const Tensor emphasis = at::rand({3, kRollouts, 6 * kNodes}, at::kDouble) - 0.5;
  const auto loss = [&] { return (roll_out(cells.weights(), starts, rows) * emphasis).sum(); };
  const std::vector<Tensor> parameters = cells.parameters(), gradients = take_gradients(loss(), parameters);
  for (size_t i = 0; i < parameters.size(); ++i) {
    constexpr double kNudge = 5e-3;
    const Tensor way = gradients[i].sign() * at::rand(gradients[i].sizes());
    const auto moved_by = [&](double amount) {
      parameters[i].detach().add_(way, amount);
      return loss().item<double>();
    };
    const double ahead = moved_by(kNudge), behind = moved_by(-2 * kNudge);
    moved_by(kNudge);
    EXPECT_NEAR((ahead - behind) / (2 * kNudge) / (gradients[i] * way).sum().item<double>(), 1, 0.01) << i;
  }
}

TEST_F(CoarseBodyTest, NoParametersMakeItBlowUp) {
  constexpr int kSteps = 300;
  CoarseOp roll_out = op_on(Clip(1));
  const Tensor starts = at::cat({at::rand({8, 3 * kNodes}), at::zeros({8, 3 * kNodes})}, 1);
  for (int round = 0; round < 6; ++round) {
    for (const Tensor& parameter : cells.parameters())
      parameter.detach().add_(2 * at::rand(parameter.sizes()) - 0.8);
    const Tensor played = roll_out(cells.weights(), starts, at::zeros({kSteps, 8}, at::kLong));
    EXPECT_LT(played.abs().max().item<float>(), 10) << round;
  }
}

}  // namespace
}  // namespace lissom
