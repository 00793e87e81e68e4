#include <gmock/gmock.h>

#include <atomic>
#include <map>
#include <numbers>
#include <numeric>

#include "datasets/take_store.h"
#include "host/base/parallel.h"
#include "host/math/pack.h"
#include "host/motion/generate.h"
#include "tests/support/files.h"
#include "tests/support/skeleton.h"
#include "tests/support/takes.h"

namespace lissom {
namespace {

double squared_speeds(const Frames& frames) {
  return (frames.rightCols(frames.cols() - 1) - frames.leftCols(frames.cols() - 1)).squaredNorm();
}

Specimen with_reference(Specimen specimen, int substeps) {
  specimen.scene.simulation.integrator = Integrator::kBdf2;
  specimen.scene.simulation.substeps = substeps;
  return specimen;
}

/// Under a game's hardest motion the soft specimens are chaotic, and nothing converges.
Take gesture_take(size_t frames) {
  Random random(1, 0);
  return {"gestures", generate_motion({}, 1.0 / 30, frames, random)};
}

/// The driver moves sideways by `distance` in its first step, and stays.
Take shove(size_t frames, double distance) {
  Take take{"shove", Clip(frames, Pose{.position = {0, 0, distance}})};
  take.poses[0] = Pose();
  return take;
}

class BatchTest : public testing::TestWithParam<MeshKind> {
 protected:
  Specimen specimen = with_default_physics(small_specimen(GetParam()));
};

TEST_P(BatchTest, FollowsAConvergedReference) {
  const Take take = gesture_take(40);
  const Frames reference = simulated(with_reference(specimen, 128), take);
  ASSERT_LT(relative_distance(simulated(with_reference(specimen, 64), take), reference), 0.01);
  const Frames frames = simulated(specimen, take);
  EXPECT_LT(relative_distance(frames, reference), 0.05);
  EXPECT_NEAR(squared_speeds(frames) / squared_speeds(reference), 1, 0.05);
}

TEST_P(BatchTest, FollowsTheReferenceWithCollidersAndControls) {
  specimen = with_contact_and_controls(specimen);
  Take take = gesture_take(25);
  take.controls.assign(12, {2, 0, {0, 0, 0}});
  take.controls.resize(25, {0.7, 4, {1, 0, 2}});
  const Frames reference = simulated(with_reference(specimen, 64), take);
  EXPECT_LT(relative_distance(simulated(specimen, take), reference), 0.05);
  take.controls.clear();
  EXPECT_GT(relative_distance(simulated(specimen, take), reference), 0.1);
}

TEST_P(BatchTest, AClipDoesNotDependOnItsNeighbours) {
  std::array takes{game_take(specimen, 1, 20), game_take(specimen, 2, 9), game_take(specimen, 3, 14)};
  TakeSimulator(specimen.body, specimen.scene.simulation).run(std::array{&takes[0], &takes[1], &takes[2]});
  for (const Take& take : takes) EXPECT_EQ(take.frames, simulated(specimen, take));
}

TEST_P(BatchTest, ALaneThatIsUsedAgainKeepsNothingOfItsLastClip) {
  Takes takes(2 * kPackLanes + 1);
  for (size_t i = 0; i < takes.size(); ++i) takes[i] = game_take(specimen, i, 8 + i % 5);
  takes = simulated_together(specimen, takes);
  EXPECT_EQ(takes.back().frames, simulated(specimen, takes.back()));
}

TEST_P(BatchTest, StaysAtRestOnAStillDriverFarFromTheOrigin) {
  const Frames frames = simulated(specimen, {"still", Clip(30, Pose{.position = {1e6, 0, 1e6}})});
  EXPECT_LT((frames.colwise() - frames.col(0)).cwiseAbs().maxCoeff(), 2e-5);
}

TEST_P(BatchTest, AFreeSwingDecaysAtTheDampingRatio) {
  for (const double ratio : {0.03, 0.1, 0.25}) {
    Specimen damped = with_default_physics(specimen, ratio);
    const Vibration& vibration = *damped.body.vibration;
    constexpr int kPerPeriod = 100;
    damped.scene.simulation.step = 2 * std::numbers::pi / vibration.frequency / kPerPeriod;
    const Eigen::Vector3d along = (vibration.mode * damped.body.masses).normalized();
    Take take{"shove",
              Clip(4 * kPerPeriod, Pose{.position = {1e-3 * along.x(), 1e-3 * along.y(), 1e-3 * along.z()}})};
    take.poses[0] = Pose();
    const Frames frames = simulated(damped, take);
    const Eigen::VectorXf weights =
        (vibration.mode * damped.body.masses.asDiagonal()).reshaped().cast<float>();
    const Eigen::RowVectorXf swing = weights.transpose() * (frames.colwise() - frames.col(0));
    std::vector<double> peaks;
    for (int i = kPerPeriod / 4; i + 1 < swing.size(); ++i) {
      if (swing[i] > 0 && swing[i] > swing[i - 1] && swing[i] >= swing[i + 1]) peaks.push_back(swing[i]);
    }
    const double decrement = std::log(peaks.at(0) / peaks.at(1));
    const double measured = decrement / std::hypot(2 * std::numbers::pi, decrement);
    RecordProperty("at_" + std::to_string(ratio), std::to_string(measured));
    EXPECT_NEAR(measured / ratio, 1, 0.1) << ratio;
  }
}

/// Lengths are 1 m, and the material has Poisson's ratio 0, so that beam theory holds for all three kinds.
TEST_P(BatchTest, ACantileverRingsAsBeamTheorySays) {
  constexpr double kDepth = 0.08, kYoung = 1e7, kDensity = 1000;
  Mesh mesh;
  double gyration = kDepth * kDepth / 12;  // the section's second moment over its area
  if (GetParam() == MeshKind::kSolid) {
    add_tet_grid(mesh, {2, 9, 161}, [&](const Eigen::Vector3d& p) {
      return Eigen::Vector3d(p.z(), kDepth * p.y(), kDepth * p.x() / 8);
    });
  } else if (GetParam() == MeshKind::kShell) {
    add_triangle_grid(mesh, {22, 5}, [](const Eigen::Vector3d& p) {
      return Eigen::Vector3d((21 * p.x() - 1) / 20, 0, 0.2 * p.y());
    });
  } else {  // the clamp is the first edge, so the beam starts at that edge's middle
    add_triangle_grid(mesh, {17, 1}, [](const Eigen::Vector3d& p) {
      return Eigen::Vector3d((16 * p.x() - 0.5) / 15.5, 0, 0);
    });
    std::vector<int>& strand = mesh.strands.emplace_back(17);
    std::iota(strand.begin(), strand.end(), 0);
    gyration = kDepth * kDepth / 4;
  }
  Specimen beam = cantilever(mesh, {kYoung, 0, kDensity, kDepth, kDepth});
  const double theory = 3.516015 * std::sqrt(kYoung * gyration / kDensity);  // rad/s
  beam.scene.simulation.gravity.setZero();
  beam.scene.simulation.step = 0.1 / theory;
  beam = with_default_physics(beam, 0.05);
  Take take{"shove", Clip(170, Pose{.position = {0, 1e-3, 0}})};
  take.poses[0] = Pose();
  const Frames frames = simulated(beam, take);
  const Eigen::VectorXf reach = beam.body.rest.positions.row(0).cwiseAbs2().cast<float>();
  const Eigen::RowVectorXf swing =
      reach.transpose() * (frames.colwise() - frames.col(0))(Eigen::seq(1, Eigen::last, 3), Eigen::all);
  std::vector<double> crossings;
  for (int i = 30; i < swing.size(); ++i) {
    if (swing[i - 1] * swing[i] < 0) crossings.push_back(i - double{swing[i] / (swing[i] - swing[i - 1])});
  }
  const double ratio = 2 * std::numbers::pi / (0.1 * (crossings.at(3) - crossings.at(1)));
  RecordProperty("frequency_over_theory", std::to_string(ratio));
  EXPECT_NEAR(ratio, 1, 0.05);
}

TEST_P(BatchTest, GivesTheTakesOfItsRevision) {
  // mm: how far the last vertex has moved, on a rigid driver among colliders and on a skeleton.
  const std::map<MeshKind, std::array<Eigen::Vector3f, 2>> pinned{
      {MeshKind::kSolid, {{{-8.572F, 0.069F, 21.293F}, {29.015F, 20.776F, -51.301F}}}},
      {MeshKind::kShell, {{{-10.141F, 0.046F, 40.874F}, {-8.329F, 11.561F, -42.245F}}}},
      {MeshKind::kRods, {{{-38.592F, 2.818F, -3.833F}, {-29.392F, 10.982F, 1.913F}}}}};
  ASSERT_EQ(kSimulatorRevision, 4) << "pin the new revision's takes here";
  Clip poses;
  for (int i = 0; i < 10; ++i)
    poses.emplace_back(
        Pose{{4e-4 * i * i, 0, -2e-4 * i * i}, from_rotation_vector({0, 0.003 * i * i, 0.01 * i})});
  const std::array takes{simulated(with_contact_and_controls(specimen), {"rigid", poses}),
                         simulated(on_skeleton(specimen), {"skeleton", with_joints(poses, 0.2)})};
  for (size_t i = 0; i < takes.size(); ++i) {
    const Eigen::Vector3f moved = 1000 * (takes[i].col(9) - takes[i].col(0)).tail<3>();
    EXPECT_LT((moved - pinned.at(GetParam())[i]).norm(), 0.1)
        << moved.transpose() << "; if the change is meant, raise kSimulatorRevision";
  }
}

INSTANTIATE_TEST_SUITE_P(Kinds, BatchTest, testing::ValuesIn(kAllKinds));

TEST(Strands, UnevenOnesThatAreHeldInTheMiddleFollowTheReference) {
  Specimen specimen = small_specimen(MeshKind::kRods);
  Mesh mesh = specimen.body.rest;
  std::vector<int>& held = specimen.scene.attach.vertices.emplace();
  for (const std::vector<int>& strand : mesh.strands) {
    mesh.positions.col(strand[6]) += 0.8 * (mesh.positions.col(strand[7]) - mesh.positions.col(strand[6]));
    held.insert(held.end(), {strand[3], strand[4]});
  }
  specimen.body = make_body(specimen.scene, mesh);
  specimen = with_default_physics(specimen);
  const Take take = gesture_take(40);
  EXPECT_LT(relative_distance(simulated(specimen, take), simulated(with_reference(specimen, 128), take)),
            0.05);
}

class RedoneClipTest : public testing::Test {
 protected:
  Specimen specimen = with_default_physics(small_specimen(MeshKind::kSolid));
  std::string told;
  Monitor monitor{.on_notice = [this](const Notice& notice) { told += notice.text + "\n"; }};
};

TEST_F(RedoneClipTest, OneThatBlowsUpGetsSmallerSteps) {
  Take violent = shove(16, 0.8);
  std::fill_n(violent.poses.begin(), 6, Pose());
  Take gentle = game_take(specimen, 1, 10);
  TakeSimulator(specimen.body, specimen.scene.simulation, monitor).run(std::array{&violent, &gentle});
  EXPECT_THAT(told, testing::ContainsRegex("in shove, .* blew up at frame .* redoing it with smaller steps"));
  Specimen finer = specimen;
  finer.scene.simulation.substeps = 1000;
  EXPECT_LT(relative_distance(violent.frames, simulated(finer, violent)), 0.1);
  EXPECT_EQ(gentle.frames, simulated(specimen, gentle));
}

TEST_F(RedoneClipTest, PlanningAheadChangesNothing) {
  Takes takes;
  for (size_t i = 0; i < kPackLanes + 3; ++i) {
    Take& take = takes.emplace_back(shove(30 + 3 * i, 0.1 * static_cast<double>(i)));
    std::fill_n(take.poses.begin(), 1 + 4 * i, Pose());
  }
  const Takes expected = simulated_together(specimen, takes, simd_backend(), monitor);
  ASSERT_THAT(told, testing::HasSubstr("blew up"));
  const Takes found = simulated_together(specimen, takes, lanes_as_device());
  for (size_t i = 0; i < takes.size(); ++i) EXPECT_TRUE(found[i].frames == expected[i].frames) << i;
}

TEST(DeviceTakes, AllThreadsShareOneBatch) {
  const Specimen specimen = with_default_physics(small_specimen(MeshKind::kRods));
  Takes takes(3 * kPackLanes);
  for (size_t i = 0; i < takes.size(); ++i) takes[i] = game_take(specimen, i, 40);
  const Takes expected = simulated_together(specimen, takes);
  std::atomic<int> batches = 0;
  BatchBackend backend = lanes_as_device();
  backend.start = [&, start = backend.start](const VerletBody& body, size_t clips) {
    return ++batches, start(body, clips);
  };
  const TempFolder folder;
  const int threads = thread_count();
  set_thread_count(3);
  simulate_takes(specimen.scene, specimen.body, {&takes}, {.folder = folder / "takes"}, {}, backend);
  set_thread_count(threads);
  EXPECT_EQ(batches, 1);
  for (size_t i = 0; i < takes.size(); ++i) EXPECT_TRUE(takes[i].frames == expected[i].frames) << i;
}

TEST_F(RedoneClipTest, OneThatNoStepCanFollowIsLeftOutOfTheTakes) {
  const TempFolder folder;
  Takes takes{shove(10, 1e4), game_take(specimen, 1, 10)};
  simulate_takes(specimen.scene, specimen.body, {&takes}, {.folder = folder / "takes"}, monitor);
  EXPECT_THAT(told, testing::HasSubstr("it is left out"));
  ASSERT_EQ(takes.size(), 1);
  EXPECT_EQ(takes[0].name, "clip 1");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder / "takes"), {}), 1);

  Takes hopeless{shove(10, 1e4)};
  EXPECT_THAT(
      [&] { simulate_takes(specimen.scene, specimen.body, {&hopeless}, {.folder = folder / "takes"}); },
      refuses("shove cannot be simulated"));
}

TEST(Pack, AnglesAndLogarithmsAreAsGoodAsFloats) {
  for (int i = -314; i <= 314; ++i) {
    const float angle = 0.01F * static_cast<float>(i);
    EXPECT_NEAR(ScalarOps<Pack>::angle(3 * std::sin(angle), 3 * std::cos(angle))[0], angle, 1e-6);
    EXPECT_NEAR(ScalarOps<Pack>::logarithm(std::exp(0.7F * angle))[0], 0.7F * angle, 2e-6);
  }
}

}  // namespace
}  // namespace lissom
