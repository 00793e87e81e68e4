#include <gtest/gtest.h>

#include "tests/cuda/backends.h"
#include "tests/support/takes.h"
#include "tests/training/reduced_cases.h"

namespace lissom {
namespace {

using Backend = std::unique_ptr<Potential> (*)(const ReducedBody&);
using Parameters = std::tuple<Backend, MeshKind, Encoding, bool>;

constexpr int kSamples = 37;  // fills no tile or block evenly

/// Back ends may differ by a constant, so energies are compared between two values of `current`.
void expect_reference(ReducedCase problem, const Potential& potential) {
  const auto references = [&] {
    return Eigen::VectorXd::NullaryExpr(kSamples,
                                        [&](Eigen::Index i) {
                                          return problem.reference(static_cast<int>(i),
                                                                   problem.current.row(i).cast<double>());
                                        })
        .eval();
  };
  const ReducedCase::Result result = problem.evaluate(potential);
  for (int i = 0; i < kSamples; ++i) {
    const Eigen::VectorXd expected = problem.reference_gradient(i);
    EXPECT_LT((result.gradient.row(i).transpose().cast<double>() - expected).norm(), 2e-3 * expected.norm())
        << i;
  }
  const Eigen::VectorXd energies = references();
  problem.current *= 0.5F;
  const Eigen::VectorXd change = (result.energy - problem.evaluate(potential).energy).cast<double>();
  EXPECT_TRUE(change.isApprox(energies - references(), 1e-3));
}

class PotentialTest : public testing::TestWithParam<Parameters> {
 protected:
  void SetUp() override {
    potential = std::get<0>(GetParam())(problem.reduced);
    if (!potential) GTEST_SKIP() << "no CUDA GPU";
  }

  static Body chosen_body() {
    const Specimen plain = small_specimen(std::get<1>(GetParam()));
    if (!std::get<3>(GetParam())) return plain.body;
    Body body = with_contact_and_controls(plain).body;
    if (std::get<2>(GetParam()) == Encoding::kWorldAxes) body.controls = {};  // the paper's encoding has none
    return body;
  }

  ReducedCase problem{chosen_body(), std::get<2>(GetParam()), kSamples};
  std::unique_ptr<Potential> potential;
};

TEST_P(PotentialTest, MatchesFiniteDifferencesInDouble) { expect_reference(problem, *potential); }

TEST_P(PotentialTest, AgreesWithTheSimdPathAndWithItself) {
  const ReducedCase::Result result = problem.evaluate(*potential);
  const ReducedCase::Result simd = problem.evaluate(*make_full_space_potential(problem.reduced));
  EXPECT_TRUE(result.gradient.isApprox(simd.gradient, 1e-3F));
  EXPECT_EQ(problem.evaluate(*potential).gradient, result.gradient);
}

TEST_P(PotentialTest, StaysFiniteOnOneSampleFarFromAnyRealState) {
  problem.current = 2 * RowMatrix::Random(1, problem.subspace.size());
  const ReducedCase::Result result = problem.evaluate(*potential);
  EXPECT_TRUE(result.energy.allFinite() && result.gradient.allFinite());
}

auto on(Backend backend) {
  return testing::Combine(testing::Values(backend), testing::ValuesIn(kAllKinds),
                          testing::Values(Encoding::kDriverFrame, Encoding::kWorldAxes), testing::Bool());
}

INSTANTIATE_TEST_SUITE_P(Simd, PotentialTest,
                         on([](const ReducedBody& body) { return make_full_space_potential(body); }));
INSTANTIATE_TEST_SUITE_P(Shim, PotentialTest, on(make_shim_potential));
INSTANTIATE_TEST_SUITE_P(Gpu, PotentialTest, on(make_gpu_potential));

class DefaultPhysicsPotentialTest : public testing::TestWithParam<Backend> {};

TEST_P(DefaultPhysicsPotentialTest, MatchesFiniteDifferencesInDouble) {
  for (const MeshKind kind : {MeshKind::kSolid, MeshKind::kShell}) {
    const ReducedCase problem(with_default_physics(small_specimen(kind), 0).body, Encoding::kDriverFrame,
                              kSamples);
    const std::unique_ptr<Potential> potential = GetParam()(problem.reduced);
    if (!potential) GTEST_SKIP() << "no CUDA GPU";
    expect_reference(problem, *potential);
  }
}

INSTANTIATE_TEST_SUITE_P(Simd, DefaultPhysicsPotentialTest, testing::Values(+[](const ReducedBody& body) {
                           return make_full_space_potential(body);
                         }));
INSTANTIATE_TEST_SUITE_P(Shim, DefaultPhysicsPotentialTest, testing::Values(make_shim_potential));
INSTANTIATE_TEST_SUITE_P(Gpu, DefaultPhysicsPotentialTest, testing::Values(make_gpu_potential));

TEST(Quartic, MatchesFiniteDifferencesForSolidsAndMembranes) {
  for (const MeshKind kind : {MeshKind::kSolid, MeshKind::kShell}) {
    for (const Encoding encoding : {Encoding::kDriverFrame, Encoding::kWorldAxes}) {
      Body body = with_contact_and_controls(small_specimen(kind)).body;
      body.contact = nullptr;
      if (encoding == Encoding::kWorldAxes) body.controls = {};
      ReducedCase problem(body, encoding, kSamples);
      problem.body.elements.of<Hinge<double>>().clear();
      expect_reference(problem,
                       *make_quartic_potential(problem.body, problem.subspace, problem.settings.step));
    }
  }
}

TEST(Quartic, IsChosenOnlyWhereItIsAccurate) {
  ReducedCase problem(MeshKind::kSolid, Encoding::kDriverFrame, kSamples);
  const auto chosen = [&] {
    return std::string(
        make_cpu_potential(problem.body, problem.subspace, problem.settings.step, problem.batch())->name());
  };
  EXPECT_EQ(chosen(), "reduced quartic CPU");
  // The same shapes, measured from a far-away mean: the quartic's terms now cancel.
  constexpr float kOffset = 20;
  problem.subspace.mean += kOffset * problem.subspace.basis.col(0);
  for (RowMatrix* coefficients : {&problem.current, &problem.last, &problem.before})
    coefficients->col(0).array() -= kOffset;
  EXPECT_EQ(chosen(), "full-space CPU");
}

}  // namespace
}  // namespace lissom
