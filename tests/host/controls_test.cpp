#include <gtest/gtest.h>

#include <set>

#include "datasets/motion_plan.h"
#include "host/sim/simulator.h"
#include "tests/support/bodies.h"

namespace lissom {
namespace {

constexpr double kStep = 1.0 / 30;

Points last_frame(const Body& body, const Clip& clip, const Controls& controls,
                  const SimulationSettings& settings = kImplicitEuler) {
  Points last;
  simulate(
      body, settings, clip, [&](size_t, const Points& x) { last = x; }, ControlTrack(clip.size(), controls));
  return last;
}

Clip moving_along_x(int frames, double speed) {
  Clip clip(frames);
  for (int frame = 0; frame < frames; ++frame) clip[frame] = Pose{.position = {speed * kStep * frame, 0, 0}};
  return clip;
}

TEST(Controls, AMultiplierIsTheSameAsAStifferMaterial) {
  auto [scene, body] = with_contact_and_controls(small_specimen(MeshKind::kSolid));
  const Points multiplied = last_frame(body, moving_along_x(5, 1), {.stiffness = 3});
  Body stiffer = body;
  for_each_element(stiffer.elements, [](auto& element) { element.stiffen(3); });
  EXPECT_LT((multiplied - last_frame(stiffer, moving_along_x(5, 1), {})).norm(), 1e-4);
  EXPECT_GT((multiplied - last_frame(body, moving_along_x(5, 1), {})).norm(), 1e-2);
}

TEST(Controls, SteadyWindPushesLikeTiltedGravityAndLikeRunningThroughStillAir) {
  Body body = small_specimen(MeshKind::kRods).body;
  const Points leaning =
      last_frame(body, Clip(1), {}, {.gravity = {-3 * (1 - std::exp(-2 * kStep)) / kStep, -9.81, 0}});
  body.controls = {.wind = 5, .drag = 2};
  EXPECT_GT((leaning - last_frame(body, Clip(1), {})).norm(), 0.1);
  EXPECT_LT((leaning - last_frame(body, Clip(30), {.wind = {-3, 0, 0}})).norm(), 1e-4);
  EXPECT_LT((leaning - last_frame(body, moving_along_x(400, 3), {})).norm(), 1e-3);
}

TEST(Controls, DampingSlowsAFreeBodyAtItsRate) {
  Body body =
      cantilever(make_beam(0.4, 0.05, 3, 2), {1e-6, 0.3, 1000, {}, {}}).body;  // next to no elasticity
  const auto lag = [&](int frames) {
    return (last_frame(body, moving_along_x(frames, 0.1), {.damping = 4}, {.gravity = {0, 0, 0}}) -
            body.rest.positions)
        .row(0)
        .minCoeff();
  };
  EXPECT_NEAR((lag(12) - lag(11)) / (lag(2) - lag(1)), std::exp(-4 * 10 * kStep), 1e-3);
}

TEST(Controls, TheTestUsesNoStiffnessThatIsSimulatedForTraining) {
  Scene scene;
  scene.controls.stiffness = {0.3, 3};
  const MotionPlan plan = plan_motion(scene);
  std::set<double> seen;
  for (const Takes* takes : {&plan.train, &plan.validation}) {
    for (const Take& take : *takes) {
      for (const Controls& controls : take.controls) seen.insert(controls.stiffness);
    }
  }
  EXPECT_NEAR(*seen.rbegin() / *seen.begin(), 10, 1e-9);
  for (const Take& take : plan.test) {
    ASSERT_EQ(take.controls.size(), take.poses.size());
    for (const Controls& controls : take.controls)
      EXPECT_GT(*seen.lower_bound(controls.stiffness / 1.1), 1.1 * controls.stiffness);
  }
}

}  // namespace
}  // namespace lissom
