#include <ATen/CPUGeneratorImpl.h>
#include <ATen/record_function.h>
#include <gtest/gtest.h>

#include "tests/training/reduced_cases.h"
#include "training/networks/network.h"
#include "training/networks/threads.h"
#include "training/potential/potential_op.h"
#include "training/train/optimizer.h"
#include "training/train/tensor_state.h"
#include "training/train/trainer.h"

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

/// Stands in for a GPU on the CPU: it counts captures, and fails if captured work reads a value back.
class ReadbackDetector : public Accelerator {
 public:
  int index() const override { return -1; }
  std::string name() const override { return "detector"; }
  void seed(uint64_t) const override {}
  std::unique_ptr<Potential> make_potential(const ReducedBody& body) const override {
    return make_full_space_potential(body);
  }
  std::function<void()> capture(const std::function<void()>& enqueue) const override {
    ++captures;
    return [enqueue] {
      const auto handle =
          at::addThreadLocalCallback(at::RecordFunctionCallback([](const at::RecordFunction& call) {
            const std::string_view name = call.name();
            readbacks += static_cast<int>(name == "aten::item" || name == "aten::_local_scalar_dense" ||
                                          name == "aten::nonzero");
            return std::unique_ptr<at::ObserverContext>();
          }));
      enqueue();
      at::removeCallback(handle);
    };
  }

  static inline int captures = 0;
  static inline int readbacks = 0;
};

TEST(TrainingStep, NeverReadsAValueBackAndIsCapturedAgainAfterARollout) {
  auto [scene, body] = small_specimen(MeshKind::kShell);
  Random random(1, 0);
  Takes takes{{"take", generate_motion({}, scene.simulation.step, 40, random),
               Frames(body.rest.positions.size(), 40)}};
  simulate_into(takes[0], body, scene.simulation);
  scene.train.batch = 8;
  scene.train.autoencoder_steps = 5;
  scene.train.integrator_steps = 205;
  scene.train.guidance = 1;
  const Hardware hardware{std::make_shared<ReadbackDetector>(), true};
  train_model(scene, body, takes, takes, {.hardware = hardware});
  EXPECT_EQ(ReadbackDetector::captures, 3);
  scene.train.converged_takes = true;
  scene.train.loss = Loss::kBoth;
  train_model(scene, body, takes, takes, {.hardware = hardware});
  scene.train.recipe = RecipeName::kPaper;
  train_model(scene, body, takes, takes, {.hardware = hardware});
  EXPECT_EQ(ReadbackDetector::readbacks, 0);
  hardware.accelerator->capture([] { at::ones({}).item<float>(); })();
  EXPECT_GT(ReadbackDetector::readbacks, 0);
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
      optimizer.step(take_gradients(loss, network.parameters()), step < 300 ? 1e-2 : 1e-3);
    }
    EXPECT_LT((network.forward(inputs) - outputs).square().mean().item<float>(),
              0.02 * outputs.var().item<float>());
    EXPECT_TRUE(Network(network.data()).forward(inputs).allclose(network.forward(inputs), 1e-4, 1e-4));
  }
}

}  // namespace
}  // namespace lissom
