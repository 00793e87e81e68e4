#include <gtest/gtest.h>

#include "tests/training/reduced_cases.h"
#include "training/networks/network.h"
#include "training/potential/potential_op.h"
#include "training/train/optimizer.h"

namespace lissom {
namespace {

Tensor tensor_of(const RowMatrix& matrix) { return to_tensor(matrix.data(), {matrix.rows(), matrix.cols()}); }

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

TEST(Network, LearnsAndKeepsItsFunctionWhenBatchNormIsFolded) {
  const Tensor inputs = 3 * at::rand({200, 2}) + 5;
  const Tensor outputs = (2 * inputs).sin();
  for (const bool precondition : {false, true}) {
    const Network network({{16, 16}, true, true}, inputs, outputs, precondition);
    Optimizer optimizer(network.parameters(), precondition);
    for (int step = 0; step < 400; ++step) {
      (network.forward(inputs, true) - outputs).square().mean().backward();
      optimizer.step(step < 300 ? 1e-2 : 1e-3);
    }
    EXPECT_LT((network.forward(inputs) - outputs).square().mean().item<float>(), 2e-3);
    EXPECT_TRUE(Network(network.data()).forward(inputs).allclose(network.forward(inputs), 1e-4, 1e-4));
  }
}

}  // namespace
}  // namespace lissom
