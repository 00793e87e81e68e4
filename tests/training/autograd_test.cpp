#include <ATen/CPUGeneratorImpl.h>
#include <gtest/gtest.h>

#include "tests/training/reduced_cases.h"
#include "training/networks/network.h"
#include "training/networks/threads.h"
#include "training/potential/potential_op.h"
#include "training/train/optimizer.h"
#include "training/train/stage.h"
#include "training/train/tensor_state.h"

namespace lissom {
namespace {

TEST(PotentialOp, BackwardMatchesFiniteDifferences) {
  for (const MeshKind kind : kAllKinds) {
    const ReducedCase problem(kind, Encoding::kDriverFrame, 5);
    const auto potential = make_full_space_potential(problem.reduced);
    const Tensor doubled = (2 * tensor_of(problem.current)).t().contiguous().set_requires_grad(true);
    const std::vector<float> weights{1, -2, 0.5F, 0, 3};
    const PotentialValue value = incremental_potential(*potential, (doubled / 2).t(), tensor_of(problem.last),
                                                       tensor_of(problem.before), tensor_of(problem.frames));
    (value.energy * to_tensor(weights)).sum().backward();
    for (int i = 0; i < 5; ++i) {
      const Eigen::VectorXf expected = (weights[i] / 2 * problem.reference_gradient(i)).cast<float>();
      const Eigen::VectorXf actual =
          Eigen::VectorXf::Map(to_vector(doubled.grad().select(1, i)).data(), expected.size());
      EXPECT_LE((actual - expected).norm(), 2e-3 * expected.norm());
    }
  }
}

TEST(PotentialOp, RefusesTensorsOfTheWrongShapeOrType) {
  const ReducedCase problem(MeshKind::kSolid, Encoding::kDriverFrame, 2);
  const auto potential = make_full_space_potential(problem.reduced);
  const Tensor q = tensor_of(problem.current);
  const Tensor frames = tensor_of(problem.frames);
  EXPECT_THROW(incremental_potential(*potential, q, q.narrow(0, 0, 1), q, frames), c10::Error);
  EXPECT_THROW(incremental_potential(*potential, q, q, q, q), c10::Error);
  EXPECT_THROW(incremental_potential(*potential, q.to(at::kDouble), q, q, frames), c10::Error);
}

TEST(Stage, ThatEndsOnALossWhichIsNotFiniteFails) {
  const Tensor weights = at::zeros({2}).set_requires_grad(true);
  Stage stage{.name = "test", .schedule = {.steps = 3, .rate = 0.1}, .parameters = {weights}};
  stage.loss = [&] { return weights.sum(); };
  EXPECT_EQ(run_stage(stage, {}).steps, 3);
  stage.loss = [&] { return weights.sum() + INFINITY; };
  EXPECT_THROW(run_stage(stage, {}), std::runtime_error);
}

TEST(SharedLinear, HasTheValuesAndGradientsOfLinear) {
  const SerialLibTorch serial;
  for (const int64_t samples : {130, 701}) {  // shared out by columns, then by rows
    const std::vector<Tensor> arguments{at::rand({samples, 300}).set_requires_grad(true),
                                        at::rand({410, 300}).set_requires_grad(true),
                                        at::rand({410}).set_requires_grad(true)};
    const Tensor shared = shared_linear(arguments[0], arguments[1], arguments[2]);
    const Tensor plain = at::linear(arguments[0], arguments[1], arguments[2]);
    EXPECT_TRUE(shared.allclose(plain, 1e-4));
    const Tensor gradients = flattened(take_gradients(shared.square().sum(), arguments));
    EXPECT_TRUE(gradients.allclose(flattened(take_gradients(plain.square().sum(), arguments)), 1e-4));
  }
}

TEST(Network, LearnsAndKeepsItsFunctionWhenBatchNormIsFolded) {
  at::Generator(at::detail::getDefaultCPUGenerator()).set_current_seed(1);
  const Tensor inputs = 3 * at::rand({200, 2}) + 5;
  const Tensor outputs = (2 * inputs).sin();
  for (const bool precondition : {false, true}) {
    const Network network(
        {.hidden = {16, 16}, .residual = true, .batch_norm = true, .linear_start = precondition}, inputs,
        outputs);
    Optimizer optimizer(network.parameters(),
                        {.optimizer = precondition ? OptimizerKind::kSoap : OptimizerKind::kAdam});
    for (int step = 0; step < 400; ++step) {
      const Tensor loss = (network.forward(inputs, true) - outputs).square().mean();
      optimizer.receive(take_gradients(loss, network.parameters()));
      optimizer.step(step < 300 ? 1e-2 : 1e-3);
    }
    EXPECT_LT((network.forward(inputs) - outputs).square().mean().item<float>(),
              0.02 * outputs.var().item<float>());
    EXPECT_TRUE(Network(network.data()).forward(inputs).allclose(network.forward(inputs), 1e-4, 1e-4));
  }
}

}  // namespace
}  // namespace lissom
