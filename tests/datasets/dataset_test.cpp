#include <set>

#include "datasets/examples.h"
#include "datasets/take_store.h"
#include "tests/support/bodies.h"
#include "tests/support/files.h"

namespace lissom {
namespace {

TEST(MotionPlan, NoTwoRolesShareMotion) {
  const Scene scene;
  const MotionPlan plan = plan_motion(scene);
  const Takes practice = practice_takes(scene, plan.train, 3000);
  std::vector<Clip> clips;
  for (const Takes* takes : {&plan.train, &plan.validation, &plan.test, &practice}) {
    for (const Take& take : *takes) clips.push_back(take.poses);
  }
  std::set<Triple> places;
  for (const Clip& clip : clips) places.insert(clip.at(100).frame().position);
  EXPECT_EQ(places.size(), clips.size());
  EXPECT_EQ(frame_count(plan.train), 4800);
  EXPECT_TRUE(plan.test_is_held_out);
}

TEST(MotionPlan, NoticesATestClipThatIsTrainedOnOrStill) {
  const TempFolder folder;
  Scene scene;
  scene.motion.train = scene.motion.test = {folder.write("a.csv", "t,x,y,z\n0,0,0,0\n1,1,0,0\n2,0,0,0\n")};
  EXPECT_FALSE(plan_motion(scene).test_is_held_out);
  scene.motion.test = {folder.write("b.csv", "t,x,y,z\n0,0,0,0\n2,0,0,0\n")};
  EXPECT_THAT([&] { plan_motion(scene); }, refuses("never moves in the test motion"));
}

TEST(TakeStore, ReusesATakeOnlyWhileItsPhysicsIsUnchanged) {
  const TempFolder folder;
  Specimen specimen = small_specimen(MeshKind::kSolid);
  const auto simulated = [&] {
    Takes takes{{"take", {Pose{}, Pose{.position = {0.01, 0, 0}}}, {}}};
    simulate_takes(specimen.scene, specimen.body, {&takes}, {.folder = folder / ""});
    return takes.front().frames;
  };
  const Frames first = simulated();
  const std::filesystem::path stored = std::filesystem::directory_iterator(folder / "")->path();
  Take marked = read_take(stored);
  marked.frames(0, 0) = 42;
  write_take(stored, marked);
  specimen.scene.train.seed = 5;
  EXPECT_EQ(simulated()(0, 0), 42);

  write_file(stored, "damaged");
  EXPECT_EQ(simulated(), first);
  specimen.scene.simulation.gravity.x() = 1;
  EXPECT_NE(simulated(), first);
}

TEST(TakeStore, OpensVersion1) {
  const Take take = read_take(fixture("take-v1.lst"));
  ASSERT_EQ(take.poses.size(), 2);
  EXPECT_EQ(take.poses[1].frame().position, (Triple{1, 2, 3}));
  EXPECT_EQ(take.frames, (Frames(3, 2) << 1, 4, 2, 5, 3, 6).finished());
}

TEST(Examples, HaveThePapersSizesAndSplits) {
  const std::tuple<const char*, int, size_t> expected[] = {{"hair-translation", 5400, 1200},
                                                           {"hair-rotation", 10800, 700},
                                                           {"cloth", 576, 750},
                                                           {"bunny-ears", 8064, 540},
                                                           {"beam", 1488, 100}};
  for (const auto& [name, coordinates, frames] : expected) {
    const TempFolder folder;
    const Scene scene = read_scene(write_example(name, folder / ""), {"train.recipe='paper'"});
    EXPECT_EQ(body_of(scene).rest.positions.size(), coordinates) << name;
    EXPECT_EQ(frame_count(plan_motion(scene).train), frames) << name;
  }
}

TEST(Examples, OnlyThePapersStateItsPhysics) {
  for (const auto& [name, of_paper] : {std::pair{"tail", false},
                                       {"tail-slider", false},
                                       {"hair-on-head", false},
                                       {"cape", false},
                                       {"cloth", true},
                                       {"beam", true},
                                       {"bunny-ears", true},
                                       {"hair-rotation", true},
                                       {"hair-translation", true}}) {
    const TempFolder folder;
    const Scene scene = read_scene(write_example(name, folder / ""));
    EXPECT_EQ(scene.simulation.integrator, of_paper ? Integrator::kImplicitEuler : Integrator::kVerlet)
        << name;
    EXPECT_EQ(scene.material.bending, of_paper ? Bending::kHinges : Bending::kPlate) << name;
    EXPECT_EQ(scene.material.model, of_paper ? "stvk" : "") << name;
    EXPECT_EQ(scene.material.damping == 0, of_paper) << name;
    EXPECT_EQ(scene.automatic_step, !of_paper) << name;
  }
}

TEST(MotionPlan, VariesRecordedClipsForRolloutsAlone) {
  const TempFolder folder;
  Scene scene;
  scene.motion.train = {folder.write("a.csv", "t,x,y,z\n0,0,0,0\n1,1,0,0\n4,0,1,0\n")};
  const MotionPlan plain = plan_motion(scene);
  const MotionPlan varied = plan_motion(scene, {}, {.varies_clips = true});
  ASSERT_EQ(plain.train.size(), 1);
  EXPECT_TRUE(varied.train.front().poses == plain.train.front().poses);
  EXPECT_GE(frame_count(varied.train), 10 * frame_count(plain.train));
  EXPECT_TRUE(varied.test.front().poses == plain.test.front().poses);
  EXPECT_TRUE(varied.test_is_held_out);
}

TEST(MotionPlan, ATwinDiffersByOnePercentOfStiffnessAlone) {
  const MotionPlan plan = plan_motion(Scene());
  ASSERT_EQ(plan.twins.size(), plan.test.size());
  EXPECT_TRUE(plan.twins.back().poses == plan.test.back().poses);
  EXPECT_EQ(plan.twins.back().controls.back().stiffness, 1.01);
}

}  // namespace
}  // namespace lissom
