#include "host/sim/simulator.h"

#include <gmock/gmock.h>

#include <Eigen/Dense>
#include <csignal>

#include "host/motion/generate.h"
#include "tests/support/bodies.h"

namespace lissom {
namespace {

class SimulatorTest : public testing::TestWithParam<MeshKind> {
 protected:
  SimulatorTest() {
    Random random(3, 0);
    clip = generate_motion({.acceleration = 6, .tilt = 20}, settings.step, 30, random);
    settings.tolerance = 1e-8;
  }

  std::vector<Points> run(const Clip& poses) {
    std::vector<Points> frames;
    simulate(body, settings, poses, [&](size_t, const Points& positions) { frames.push_back(positions); });
    return frames;
  }

  Body body = small_specimen(GetParam()).body;
  SimulationSettings settings = kImplicitEuler;
  Clip clip;
};

TEST(Shell, TooSoftToStandIsCrushedButNeverFlat) {
  Mesh sheet;
  add_triangle_grid(sheet, {4, 4},
                    [](const Eigen::Vector3d& p) { return Eigen::Vector3d(0.1 * p.x(), 0.1 * p.y(), 0); });
  const Body body = cantilever(sheet, {3e3, 0.3, 1000, 0.2, {}}).body;
  Simulator simulator(body, {.gravity = {-9.81, 0, 0}});
  simulator.settle({});
  const Points& x = simulator.positions();
  double smallest = 1;
  for (const auto& [a, b, c] : sheet.triangles)
    smallest = std::min(smallest, (x.col(b) - x.col(a)).cross(x.col(c) - x.col(a)).norm() * 900);
  EXPECT_THAT(smallest, testing::AllOf(testing::Gt(0.05), testing::Lt(0.25)));
}

TEST(SimulatorDeathTest, LeavesTheStopHandlerInPlace) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto signal_twice = [] {
    static volatile std::sig_atomic_t caught = 0;
    struct sigaction action{};
    action.sa_handler = [](int number) { caught = number; };
    sigaction(SIGTERM, &action, nullptr);
    const Simulator simulator(small_specimen(MeshKind::kSolid).body, {});
    for (int i = 0; i < 2; ++i) std::raise(SIGTERM);
    std::exit(caught);
  };
  EXPECT_EXIT(signal_twice(), testing::ExitedWithCode(SIGTERM), "");
}

TEST_P(SimulatorTest, StepsSatisfyImplicitEulerInWorldSpace) {
  const std::vector<Points> frames = run(clip);
  const auto world = [&](int frame) {
    return to_world(frames[std::max(frame, 0)], clip[std::max(frame, 0)]);
  };
  for (int frame = 0; frame < std::ssize(clip); ++frame) {
    Points gradient = Points::Zero(3, body.vertex_count());
    accumulate_all(body.elements, as_vec3(frames[frame]), as_vec3(gradient));
    const Points forces = -rotation_of(clip[frame]) * gradient;
    const Points accelerations =
        (world(frame) - 2 * world(frame - 1) + world(frame - 2)) / (settings.step * settings.step);
    for (int v = 0; v < body.vertex_count(); ++v) {
      if (body.attached[v]) {
        ASSERT_EQ(frames[frame].col(v), body.rest.positions.col(v));
      } else {
        ASSERT_LT((accelerations.col(v) - settings.gravity - forces.col(v) / body.masses[v]).norm(), 0.02)
            << frame;
      }
    }
  }
  EXPECT_GT((frames.back() - frames.front()).cwiseAbs().maxCoeff(), 0.01);
}

TEST_P(SimulatorTest, PlaceAndHeadingDoNotMatter) {
  const Quaternion heading = from_rotation_vector({0, 1.3, 0});
  Clip moved = clip;
  for (DriverPose& pose : moved)
    pose = Pose{added(rotate(heading, pose.frame().position), {100, -20, 5}),
                compose(heading, pose.frame().rotation)};
  EXPECT_LT((run(moved).back() - run(clip).back()).cwiseAbs().maxCoeff(), 1e-6);
}

TEST_P(SimulatorTest, BothSolversReachTheSameAnswer) {
  const Points reused = run(clip).back();
  settings.solver = SolverKind::kNewton;
  EXPECT_LT((run(clip).back() - reused).cwiseAbs().maxCoeff(), 1e-5);
}

TEST_P(SimulatorTest, ReportsAStepThatDoesNotConverge) {
  settings.max_iterations = 1;
  EXPECT_THAT([&] { run(clip); }, testing::ThrowsMessage<ConvergenceError>(testing::HasSubstr("frame 0")));
}

TEST_P(SimulatorTest, CholeskySolvesTheSystem) {
  StepProblem problem = std::move(StepProblem::split(body).front());
  problem.set_target({.position = body.rest.positions, .step = settings.step});
  const Eigen::VectorXd x = problem.gather(body.rest.positions);
  const Eigen::SparseMatrix<double> matrix = problem.hessian(x, HessianKind::kExact);
  Cholesky cholesky(matrix);
  ASSERT_TRUE(cholesky.factorize(matrix));
  Eigen::VectorXd solved = matrix.selfadjointView<Eigen::Lower>() * x;
  cholesky.solve_in_place(solved);
  EXPECT_TRUE(solved.isApprox(x, 1e-9));
  EXPECT_FALSE(cholesky.factorize(-matrix));
}

INSTANTIATE_TEST_SUITE_P(Kinds, SimulatorTest, testing::ValuesIn(kAllKinds));

TEST(GeneratedMotion, KeepsItsLimitsAndUsesThem) {
  const MotionLimits limits;
  const double step = 1.0 / 30;
  Random random(0, 0);
  const std::vector<Pose> clip = frames_of(generate_motion(limits, step, 5000, random));
  double acceleration = 0;
  double tilt = 0;
  double turn = 0;
  int still_frames = 0;
  for (size_t i = 2; i < clip.size(); ++i) {
    const Triple change = added(added(clip[i].position, clip[i - 1].position, -2), clip[i - 2].position);
    acceleration = std::max(acceleration, length(change) / (step * step));
    tilt = std::max(tilt, std::acos(std::min(1.0, rotate(clip[i].rotation, {0, 1, 0})[1])) * 180 / M_PI);
    turn = std::max(turn, std::abs(2 * std::atan2(clip[i].rotation[1], clip[i].rotation[3])) * 180 / M_PI);
    still_frames += static_cast<int>(clip[i].position == clip[i - 1].position);
  }
  const auto reaches = [](double limit) {
    return testing::AllOf(testing::Gt(0.9 * limit), testing::Le(1.001 * limit));
  };
  EXPECT_THAT(acceleration, reaches(limits.acceleration));
  EXPECT_THAT(tilt, reaches(limits.tilt));
  EXPECT_THAT(turn, reaches(limits.turn));
  EXPECT_GT(still_frames, 100);
}

}  // namespace
}  // namespace lissom
