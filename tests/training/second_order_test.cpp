#include <ATen/CPUGeneratorImpl.h>
#include <gtest/gtest.h>

#include "host/body/damping.h"
#include "tests/support/takes.h"
#include "tests/training/reduced_cases.h"
#include "training/networks/rollout_op.h"
#include "training/train/bdf2_potential.h"
#include "training/train/optimizer.h"
#include "training/train/tensor_state.h"

namespace lissom {
namespace {

class RolloutOpTest : public testing::TestWithParam<std::pair<int, int>> {};
INSTANTIATE_TEST_SUITE_P(OrdersAndStrands, RolloutOpTest,
                         testing::Values(std::pair{1, 0}, std::pair{2, 0}, std::pair{2, 5}));

TEST_P(RolloutOpTest, HasTheValuesAndGradientsOfLibTorchsOwnOperations) {
  at::Generator(at::detail::getDefaultCPUGenerator()).set_current_seed(1);
  constexpr int kLatent = 9, kFrames = 60;
  const auto [order, count] = GetParam();
  ModelData data;
  data.step = 1.0 / 30;
  data.order = order;
  Random random(1, 0);
  const Tensor drivers = driver_table(data, {{"take", generate_game_motion(data.step, kFrames, random)}});
  const Tensor latents = at::rand({kFrames, kLatent});
  LatentModel model;
  model.settings = data;
  model.moments = at::rand({kLatent, static_cast<int64_t>(moment_count(kLatent))}) - 0.5;
  model.strands = StrandTable({.count = static_cast<size_t>(count),
                               .nodes = 3,
                               .inertia = to_vector(at::rand({count, 3, 4})),
                               .traits = to_vector(at::rand({count, 2}))});
  model.latent_range = SoftRange({std::vector(kLatent, 0.3F), std::vector(kLatent, 0.7F)});
  model.integrator = Network({.hidden = {20, 20, 70}, .residual = true, .linear_start = true},
                             model.integrator_input(latents, latents.flip(0), drivers,
                                                    at::randint(std::max(count, 1), {kFrames}, at::kLong)),
                             at::rand({kFrames, kLatent}));
  const std::vector<Tensor> parameters = model.integrator.parameters();
  for (const Tensor& parameter : parameters)
    parameter.detach().add_(0.1 * (at::rand(parameter.sizes()) - 0.5));
  RolloutOp fused(model);
  for (const auto& [steps, rollouts] : {std::pair{5, 33}, {1, 1}}) {
    const Tensor starts = at::rand({2, rollouts, kLatent});
    const Tensor rows = random_rows(drivers, int64_t{steps} * rollouts).view({steps, rollouts});
    const Tensor strands = at::randint(std::max(count, 1), {rollouts}, at::kLong);
    const Tensor actual = fused(starts, drivers, rows, strands),
                 expected = composed_rollout(model, starts, drivers, rows, strands);
    EXPECT_TRUE(actual.allclose(expected, 1e-4, 1e-4));
    const auto gradient = [&](const Tensor& played) {
      return flattened(take_gradients(played.sin().sum(), parameters));
    };
    const Tensor truth = gradient(expected);
    EXPECT_LT((gradient(actual) - truth).norm().item<float>(), 1e-4 * truth.norm().item<float>());
  }
}

/// The same subspace and steps as ReducedCase, with BDF2 written from its velocities in world space.
TEST(Bdf2Potential, HasTheGradientOfItsDefinition) {
  const ReducedCase problem(with_default_physics(small_specimen(MeshKind::kSolid)).body,
                            Encoding::kDriverFrame, 5);
  const Body& body = problem.body;
  const double h = problem.settings.step, share = 2 * h / 3;
  ModelData data;
  data.step = h;
  data.order = 2;
  constexpr int kFrame = 30;
  const Tensor drivers = driver_table(data, {{"take", problem.poses}}).narrow(0, kFrame, 1);
  const std::vector<Tensor> shapes = tensor_of(problem.current).chunk(5);
  const Bdf2Potential potential(body, problem.subspace, h, {});
  const Tensor current = shapes[0].clone().set_requires_grad(true);
  const PotentialValue value = potential(current, {shapes.begin() + 1, shapes.end()}, drivers);
  EXPECT_TRUE(take_gradients(value.energy.sum(), {current})[0].allclose(value.gradient, 1e-3, 1e-6));

  std::array<Points, 5> local, x;
  for (int age = 0; age < 5; ++age) {
    local[age] = (problem.subspace.mean + problem.subspace.basis * problem.current.row(age).transpose())
                     .cast<double>()
                     .reshaped(3, body.vertex_count());
    x[age] = to_world(local[age], problem.poses[kFrame - age]);
  }
  const auto velocity = [&](const std::array<Points, 5>& p, int age) -> Points {
    return (3 * p[age] - 4 * p[age + 1] + p[age + 2]) / (2 * h);
  };
  const Points acceleration = (3 * velocity(x, 0) - 4 * velocity(x, 1) + velocity(x, 2)) / (2 * h);
  Points residual = rotation_of(problem.poses[kFrame]).transpose() *
                        (acceleration.colwise() - problem.settings.gravity) * body.masses.asDiagonal() +
                    velocity(local, 0) * damping_matrix(body);
  accumulate_all(without_solver_guards(body.elements), as_vec3(local[0]), as_vec3(residual));
  const Eigen::VectorXf expected = problem.subspace.basis.transpose() *
                                   (residual.reshaped() * share * share / body.masses.sum()).cast<float>();
  EXPECT_LT((Eigen::VectorXf::Map(to_vector(value.gradient).data(), expected.size()) - expected).norm(),
            2e-3 * expected.norm());
}

}  // namespace
}  // namespace lissom
