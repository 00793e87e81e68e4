// The bake as another program calls it, and what its keys and stamps tell apart.

#include <set>

#include "datasets/take_store.h"
#include "host/base/parallel.h"
#include "host/prepare/make_body.h"
#include "host/sim/simulator.h"
#include "tests/support/bodies.h"
#include "tests/support/files.h"
#include "training/bake/scene_stamp.h"
#include "training/bake/stages.h"
#include "training/bake/training_key.h"

namespace lissom {
namespace {

class BakeLibraryTest : public testing::Test {
 protected:
  BakeLibraryTest() {
    std::filesystem::copy(fixture("bake-v1"), folder / "", std::filesystem::copy_options::recursive);
  }

  Scene scene_with(std::vector<std::string> changes = {}) {
    changes.insert(changes.begin(),
                   {"train.integrator_steps=300", "material.model='stvk'", "material.bending='hinges'",
                    "material.damping=0", "simulation.integrator='implicit-euler'", "train.model='network'"});
    return read_scene(folder / "scene.toml", changes);
  }
  WorkspaceOptions in(const char* name, const Monitor& monitor = {}) {
    return {.folder = folder / name, .device = {.kind = DeviceKind::kCpu}, .monitor = monitor};
  }

  TempFolder folder;
};

TEST_F(BakeLibraryTest, ReportsProgressAndTypedResultsAndPrintsNothing) {
  std::vector<std::string> finished;
  const Monitor monitor{.on_progress = [&](const ProgressReport& report) {
    if (report.status == StageStatus::kDone) finished.push_back(report.stage);
  }};
  testing::internal::CaptureStderr();
  testing::internal::CaptureStdout();
  Workspace workspace(scene_with(), in("a", monitor));
  const Evaluation result = bake(workspace).value_or(Evaluation{});
  EXPECT_EQ(testing::internal::GetCapturedStdout() + testing::internal::GetCapturedStderr(), "");
  EXPECT_THAT(finished, testing::ElementsAre("read", "prepare", "simulate", "basis", "autoencoder",
                                             "integrator", "export", "evaluate"));
  EXPECT_EQ(result.quality.frames, 16);
  EXPECT_EQ(result.training.value_or(TrainingResult{}).integrator_steps, 300);
}

TEST_F(BakeLibraryTest, CancellingInAnyStageLosesNothing) {
  Workspace whole(scene_with(), in("a"));
  bake(whole);
  std::string stop_in;
  bool cancelled = false;
  const Monitor monitor{
      .on_progress = [&](const ProgressReport& report) { cancelled = cancelled || report.stage == stop_in; },
      .is_cancelled = [&] { return cancelled; }};
  Workspace workspace(scene_with(), in("b", monitor));
  for (const char* stage : {"simulate", "autoencoder", "integrator", "export"}) {
    stop_in = stage;
    EXPECT_THROW(bake(workspace), Cancelled) << stage;
    cancelled = false;
  }
  stop_in.clear();
  bake(workspace);
  EXPECT_TRUE(read_file(folder / "a/model.lsm") == read_file(folder / "b/model.lsm"));
}

TEST_F(BakeLibraryTest, TheModelDoesNotDependOnTheNumberOfThreads) {
  const int before = thread_count();
  for (const auto& [name, threads] : {std::pair{"a", 1}, {"b", 3}}) {
    set_thread_count(threads);
    Workspace workspace(
        scene_with({"train.integrator_layers=[256, 256]", "train.batch=256", "train.integrator_steps=20"}),
        in(name));
    train_stage(workspace);
  }
  set_thread_count(before);
  EXPECT_TRUE(read_file(folder / "a/trained.lsm") == read_file(folder / "b/trained.lsm"));
}

/// How far a change to the scene reaches. Each also does what those after it do.
enum Reach { kAnotherScene, kOtherTakes, kOtherTraining, kNothing };

TEST_F(BakeLibraryTest, EveryInputReachesExactlyTheStagesThatItShapes) {
  const std::string motion = "t,x,y,z,stiffness\n0,0,0,0,1\n1,0,0,0.125,";
  folder.write("soft.csv", motion + "1\n");
  folder.write("stiff.csv", motion + "2\n");
  const std::string obj = read_file(folder / "flap.obj");
  folder.write("moved.obj", "v 0 1e-3 0" + obj.substr(obj.find('\n')));
  folder.write("flipped.obj",
               obj.substr(0, obj.find("f ")) + "f 1 2 4\nf 2 5 4\n" + obj.substr(obj.find("f 2 3")));
  write_mesh(folder / "tail.mesh", make_tail(3, 4));
  const std::vector<std::string> base{"controls.stiffness=[1, 2]", "motion.train=['soft.csv']",
                                      "collider=[{shape='sphere', center=[0, 0, 1], radius=0.1}]"};
  const std::vector<std::pair<std::string, Reach>> changes{
      {"mesh.file='moved.obj'", kAnotherScene},
      {"mesh.file='flipped.obj'", kAnotherScene},
      {"mesh.scale=1.001", kAnotherScene},
      {"mesh.size=0.2", kAnotherScene},
      {"mesh.rotate=[0, 1, 0]", kAnotherScene},
      {"mesh.origin=[0, 0, 0.01]", kAnotherScene},

      {"material.young=1.01e5", kAnotherScene},
      {"material.poisson=0.31", kAnotherScene},
      {"material.density=999", kAnotherScene},
      {"material.thickness=0.008", kAnotherScene},
      {"material.bending='plate'", kAnotherScene},
      {"material.damping=0.1", kAnotherScene},
      {"attach.vertices=[11]", kAnotherScene},
      {"attach.top=0.1", kAnotherScene},
      {"simulation.step=0.03", kAnotherScene},
      {"simulation.gravity=[0, -9.8, 0]", kAnotherScene},
      {"controls.stiffness=[1, 3]", kAnotherScene},
      {"controls.damping=1", kAnotherScene},
      {"controls.wind=1", kAnotherScene},
      {"controls.drag=1", kAnotherScene},
      {"contact.enabled=false", kAnotherScene},
      {"contact.margin=0.02", kAnotherScene},
      {"contact.strength=900", kAnotherScene},
      {"collider=[{shape='sphere', center=[0, 0, 1], radius=0.11}]", kAnotherScene},
      {"collider=[{shape='capsule', from=[0, 0, 1], to=[0, 1, 1], radius=0.1}]", kAnotherScene},
      {"collider=[{shape='plane', point=[0, -1, 0], normal=[0, 1, 0]}]", kAnotherScene},
      {"collider=[{shape='mesh', file='tail.mesh', resolution=24}]", kAnotherScene},
      {"collider=[{shape='mesh', file='tail.mesh', resolution=25}]", kAnotherScene},
      {"simulation.tolerance=1e-5", kOtherTakes},
      {"simulation.solver='newton'", kOtherTakes},
      {"motion.train=['stiff.csv']", kOtherTakes},
      {"motion.train=['train.csv']", kOtherTakes},
      {"motion.scale=2", kOtherTakes},
      {"motion.time_scale=2", kOtherTakes},
      {"motion.up='z'", kOtherTakes},
      {"motion.validation=['test.csv']", kOtherTraining},
      {"motion.train=['soft.csv', 'train.csv']", kOtherTraining},
      {"motion.seed=1", kOtherTraining},
      {"motion.tilt=1", kOtherTraining},
      {"train.model='default'", kOtherTraining},
      {"train.integrator_seed=1", kOtherTraining},
      {"train.seed=1", kOtherTraining},
      {"train.latent=3", kOtherTraining},
      {"train.basis=5", kOtherTraining},
      {"train.decoder_layers=[5]", kOtherTraining},
      {"train.integrator_layers=[5]", kOtherTraining},
      {"train.autoencoder_steps=51", kOtherTraining},
      {"train.integrator_steps=51", kOtherTraining},
      {"train.seconds=1", kOtherTraining},
      {"train.batch=17", kOtherTraining},
      {"train.rate=0.1", kOtherTraining},
      {"train.noise=0", kOtherTraining},
      {"train.guidance=1", kOtherTraining},
      {"train.balancing=true", kOtherTraining},
      {"train.loss='supervised'", kOtherTraining},
      {"motion.test=['validation.csv']", kNothing},
      {"simulation.max_iterations=1000", kNothing},
      {"material.model='stvk'", kNothing},
      {"mesh.weld=false", kNothing}};

  ModelData model;
  std::set<uint64_t> take_keys, training_keys;
  const auto reach_of = [&](const std::vector<std::string>& lines) {
    const Scene scene = scene_with(lines);
    const Body body = body_of(scene);
    const MotionPlan plan = plan_motion(scene);
    if (model.mean.empty()) {
      model = read_model_data(folder / "finished/trained.lsm");
      model.controls = scene.controls;
      model.scene_stamp = scene_stamp(scene, body);
    }
    Hash take = hash_physics(body, scene.simulation);
    hash_motion(plan.train.front(), take);
    const std::array differs{
        !scene_differences(model, scene, body, Vertices::kSimulated).empty(),
        take_keys.insert(take.value()).second,
        training_keys.insert(training_key(make_plan(scene, body, 100), scene, body, plan)).second};
    EXPECT_TRUE(std::ranges::is_sorted(differs)) << lines.back();
    return std::ranges::count(differs, false);
  };
  EXPECT_EQ(reach_of(base), kOtherTakes);
  for (const auto& [line, reach] : changes) {
    std::vector<std::string> lines = base;
    lines.push_back(line);
    EXPECT_EQ(reach_of(lines), reach) << line;
  }
}

TEST_F(BakeLibraryTest, ARevisionOfTheCodeChangesItsStagesKeyAndThoseAfterIt) {
  const Scene scene = scene_with();
  const Body body = body_of(scene);
  const MotionPlan plan = plan_motion(scene);
  EXPECT_NE(hash_physics(body, scene.simulation).value(),
            hash_physics(body, scene.simulation, kSimulatorRevision + 1).value());
  const std::set keys{
      training_key(make_plan(scene, body, 100), scene, body, plan),
      training_key(make_plan(scene, body, 100), scene, body, plan, {.simulator = kSimulatorRevision + 1}),
      training_key(make_plan(scene, body, 100), scene, body, plan, {.trainer = kTrainerRevision + 1})};
  EXPECT_EQ(keys.size(), 3);
}

TEST_F(BakeLibraryTest, AStampOutlivesRoundingNoise) {
  const Scene scene = scene_with({"mesh.rotate=[0, 90, 0]"});
  Body body = body_of(scene);
  const std::vector<uint32_t> stamp = scene_stamp(scene, body);
  body.rest.positions += 1e-15 * Points::Random(3, body.vertex_count());
  EXPECT_EQ(scene_stamp(scene, body), stamp);
}

TEST_F(BakeLibraryTest, TheSimulatorGivesTheTakesOfItsRevision) {
  const Scene scene = scene_with();
  const Body body = body_of(scene);
  for (const auto& entry : std::filesystem::directory_iterator(folder / "finished/takes")) {
    const Take take = read_take(entry.path());
    simulate(body, scene.simulation, take.poses, [&](size_t frame, const Points& positions) {
      ASSERT_LT((positions - frame_points(take, frame)).cwiseAbs().maxCoeff(), 1e-5)
          << "if the change is meant, raise kSimulatorRevision and pin its takes here";
    });
  }
}

TEST(MakeBody, ChecksTheAttachmentAndCollidersBeforeAnyLongWork) {
  Mesh pieces = make_hanging_sheet(0.3, 0.3, 5, 5);
  add_triangle_grid(pieces, {3, 3}, [](const Eigen::Vector3d& p) -> Eigen::Vector3d {
    return 0.1 * p - Eigen::Vector3d::UnitY();
  });
  Scene scene;
  scene.automatic_material = true;
  scene.attach.top = 0.01;
  // Long work polls for cancellation. Each case says at which poll that would begin.
  int polls = 0;
  const auto attempt = [&](int long_work_at) {
    polls = 0;
    return [&, long_work_at] {
      make_body(scene, pieces, {.is_cancelled = [&, long_work_at] { return ++polls >= long_work_at; }});
    };
  };
  EXPECT_THAT(attempt(2), refuses("unattached component"));
  scene.mesh.kind = MeshKind::kSolid;
  scene.contact.colliders = {{.shape = ColliderShape::kMesh, .file = "missing.obj"}};
  EXPECT_THAT(attempt(1), refuses("missing.obj"));
  scene.attach = {.box = {{Eigen::Vector3d(5, 5, 5), Eigen::Vector3d(6, 6, 6)}}};
  EXPECT_THAT(attempt(1), refuses("attachment is empty"));
  scene.attach = {.top = 1};
  EXPECT_THAT(attempt(1), refuses("nothing can move"));
}

}  // namespace
}  // namespace lissom
