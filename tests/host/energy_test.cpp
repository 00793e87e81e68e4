#include <gtest/gtest.h>

#include <Eigen/Dense>
#include <numbers>
#include <numeric>
#include <utility>

#include "host/body/body.h"
#include "host/energy/hessians.h"
#include "host/math/random.h"
#include "tests/support/bodies.h"

namespace lissom {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

template <class Element>
double value_of(const Element& element, const Points& x, VectorXd* gradient = nullptr) {
  VectorXd local(x.size());
  const double value = energy(element, as_vec3(x), as_vec3(local));
  if (gradient != nullptr) *gradient = local;
  return value;
}

/// One element from the middle of a body, and states that stress it in every way that training can.
template <class Element>
class ElementTest : public testing::Test {
 protected:
  ElementTest() {
    for (const MeshKind kind : kAllKinds) {
      auto [scene, body] = small_specimen(kind);
      if constexpr (SelectedByModel<Element>) body.material.model = Element::kModel;
      if (Element::kSite == Site::kPatch) body.material.bending = Bending::kPlate;
      add_elements(body, scene);
      for_each_kind(body.elements, [&]<class Other>(const std::vector<Other>& list) {
        if constexpr (std::is_same_v<Other, Element>) {
          if (list.empty()) return;
          element = list[list.size() / 3 + 1];
          rest = body.rest.positions(Eigen::all, element.vertices);
        }
      });
    }
    rest = (rest.colwise() - rest.col(0)).eval();
    size = bounding_diagonal(rest);
    const Points strained = (SolverGuard<Element> ? 0.4 : 1) * rest;  // a guard is idle at rest
    stiffness = hessian(element, as_vec3(strained), HessianKind::kExact).norm();
  }

  Points jitter(double amount) {
    return Points::NullaryExpr(3, rest.cols(), [&] { return amount * size * random.uniform(-1, 1); });
  }

  std::vector<Points> states() {
    std::vector<Points> states{rest, Eigen::Vector3d(1, -1, 1).asDiagonal() * rest,  // inverted
                               Eigen::Vector3d(1, 0.02, 1).asDiagonal() * rest};     // nearly flat
    for (int i = 0; i < 20; ++i) states.emplace_back(rest + jitter(0.03 * i));
    if constexpr (SolverGuard<Element>) {
      for (int i = 0; i < 10; ++i) states.emplace_back(0.3 * (rest + jitter(0.03 * i)));
    }
    if constexpr (Element::kSite == Site::kTet)
      states.emplace_back(Eigen::Vector3d(1, 1e-7, 1).asDiagonal() * rest);
    Points special = Points::Zero(3, rest.cols());
    if constexpr (std::is_same_v<Element, Hinge<double>>) {
      special << 0, 1, 0.4, 0.7, 0, 0, 1, -1, 0, 0, 0, 0;  // flat
      states.emplace_back(size * special);
    }
    if constexpr (std::is_same_v<Element, RodBend<double>>) {
      for (const double turn : {0.0, 2.5, 2.8, 3.1, std::numbers::pi}) {  // straight to folded
        special << 0, 1, 1 + std::cos(turn), 0, 0, std::sin(turn), 0, 0, 0;
        states.emplace_back(size * special);
      }
    }
    if constexpr (Element::kSite == Site::kPatch) {  // its force levels off on a crushed triangle
      std::erase_if(states, [&](const Points& x) {
        return std::ranges::any_of(
            std::array<Face, 4>{{{0, 1, 2}, {1, 2, 3}, {2, 0, 4}, {0, 1, 5}}}, [&](const Face& face) {
              const auto area = [&](const Points& p) {
                return (p.col(face[1]) - p.col(face[0])).cross(p.col(face[2]) - p.col(face[0])).norm();
              };
              return area(x) < area(rest) / 5;
            });
      });
      EXPECT_GT(states.size(), 10);
    }
    return states;
  }

  Element element{};
  Points rest;
  double size = 0;
  double stiffness = 0;
  Random random{1, 0};
};

template <class... Element>
testing::Types<Element...> listed_types(std::tuple<std::vector<Element>...>);
using ElementTypes = decltype(listed_types(Elements<double>().lists));
TYPED_TEST_SUITE(ElementTest, ElementTypes);

TYPED_TEST(ElementTest, RestIsAStressFreeMinimum) {
  VectorXd gradient;
  EXPECT_LT(value_of(this->element, this->rest, &gradient), 1e-20 * this->stiffness);
  EXPECT_LT(gradient.norm(), 1e-11 * this->stiffness * this->size);
  EXPECT_GT(value_of(this->element,
                     SolverGuard<TypeParam> ? Points(0.4 * this->rest) : this->rest + this->jitter(0.1)),
            1e-7 * this->stiffness * this->size * this->size);
}

TYPED_TEST(ElementTest, GradientAndHessianMatchFiniteDifferences) {
  const double h = 1e-7 * this->size;
  for (const Points& x : this->states()) {
    VectorXd gradient;
    value_of(this->element, x, &gradient);
    VectorXd slopes(x.size());
    MatrixXd curvatures(x.size(), x.size());
    for (int i = 0; i < x.size(); ++i) {
      Points ahead = x;
      Points behind = x;
      ahead(i) += h;
      behind(i) -= h;
      VectorXd high;
      VectorXd low;
      slopes[i] = (value_of(this->element, ahead, &high) - value_of(this->element, behind, &low)) / (2 * h);
      curvatures.col(i) = (high - low) / (2 * h);
    }
    EXPECT_LT((gradient - slopes).norm(), 1e-5 * (slopes.norm() + this->stiffness * this->size)) << x;
    const MatrixXd exact = hessian(this->element, as_vec3(x), HessianKind::kExact);
    EXPECT_LT((exact - curvatures).norm(), 1e-5 * (curvatures.norm() + this->stiffness)) << x;
  }
}

TYPED_TEST(ElementTest, ProjectionRemovesOnlyNegativeCurvature) {
  const auto lowest = [](const MatrixXd& m) {
    return Eigen::SelfAdjointEigenSolver<MatrixXd>(m).eigenvalues().minCoeff();
  };
  for (const Points& x : this->states()) {
    const MatrixXd exact = hessian(this->element, as_vec3(x), HessianKind::kExact);
    const MatrixXd projected = hessian(this->element, as_vec3(x), HessianKind::kProjected);
    const double rounding = 1e-7 * (exact.norm() + this->stiffness);
    EXPECT_GT(lowest(projected), -rounding);
    EXPECT_GT(lowest(projected - exact), -rounding);
    EXPECT_GT(lowest(hessian(this->element, as_vec3(x), HessianKind::kApproximate)), -rounding);
    EXPECT_TRUE(lowest(exact) < -rounding || (projected - exact).norm() < 100 * rounding);
  }
  const MatrixXd at_rest = hessian(this->element, as_vec3(this->rest), HessianKind::kExact);
  EXPECT_TRUE(at_rest.isApprox(hessian(this->element, as_vec3(this->rest), HessianKind::kApproximate), 1e-6));
}

TYPED_TEST(ElementTest, RigidMotionChangesNothing) {
  const Eigen::Matrix3d rotation = Eigen::AngleAxisd(2.1, Eigen::Vector3d(1, 2, 3).normalized()).matrix();
  TypeParam turned = this->element;
  if constexpr (std::is_same_v<TypeParam, RodBend<double>>) {  // the rest curvature turns with the driver
    auto curvature = Eigen::Vector3d::Map(&turned.rest_curvature.x);
    curvature = rotation * curvature;
  }
  for (const Points& x : this->states()) {
    const double expected = value_of(this->element, x);
    EXPECT_NEAR(value_of(turned, (rotation * x).colwise() + Eigen::Vector3d(0.3, -2, 1)), expected,
                1e-9 * (expected + this->stiffness * this->size * this->size));
  }
}

TYPED_TEST(ElementTest, StaysFiniteWhenCollapsed) {
  for (const Eigen::Vector3d& squash : {Eigen::Vector3d(0, 0, 0), Eigen::Vector3d(0, 1, 0)}) {
    const Points x = squash.asDiagonal() * this->rest;
    VectorXd gradient;
    EXPECT_TRUE(std::isfinite(value_of(this->element, x, &gradient)));
    EXPECT_TRUE(gradient.allFinite());
    EXPECT_TRUE(hessian(this->element, as_vec3(x), HessianKind::kApproximate).allFinite());
  }
}

TYPED_TEST(ElementTest, StiffensAndNarrowsToSinglePrecision) {
  Elements<double> one;
  one.of<TypeParam>() = {this->element};
  std::iota(one.of<TypeParam>()[0].vertices, one.of<TypeParam>()[0].vertices + TypeParam::kVertices, 0);
  const Points x = 0.4 * this->rest + this->jitter(0.05);
  const Eigen::Matrix3Xf narrow = x.cast<float>();
  Eigen::Matrix3Xf gradient = 0 * narrow;
  EXPECT_NEAR(
      accumulate_all(to_float(one, 3), as_vec3(narrow), as_vec3(gradient)) / value_of(this->element, x), 3,
      1e-3);
}

TEST(RodBend, EnergyRisesAllTheWayToAFold) {
  const RodBend<double> bend{{0, 1, 2}, {0, 0, 0}, 1, 1};
  double previous = -1;
  for (int degrees = 0; degrees <= 180; ++degrees) {
    const double turn = degrees * std::numbers::pi / 180;
    Points x(3, 3);
    x << 0, 1, 1 + std::cos(turn), 0, 0, std::sin(turn), 0, 0, 0;
    EXPECT_GT(value_of(bend, x), std::exchange(previous, value_of(bend, x))) << degrees;
  }
}

}  // namespace
}  // namespace lissom
