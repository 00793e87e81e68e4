// The two commands, run as a user runs them.

#include "datasets/shapes.h"
#include "deploy/io/pose_file.h"
#include "host/motion/generate.h"
#include "tests/support/command.h"

namespace lissom {
namespace {

using testing::HasSubstr;

constexpr const char* kQuick =
    "[motion]\nframes = 900\nacceleration = 6\ntilt = 15\nturn = 40\n"
    "[train]\nmodel = 'network'\nbasis = 32\ndecoder_layers = [48, 48]\nintegrator_layers = [48, 48]\nbatch "
    "= 128\n"
    "autoencoder_steps = 400\nintegrator_steps = 2500\n";
constexpr const char* kHungFromTop = "[attach]\nbox = [[-1, -0.001, -1], [1, 1, 1]]\n";

class CommandTest : public CommandFixture {
 protected:
  void write_scene(const std::string& name, const Mesh& mesh, const std::string& material) {
    write_mesh(folder / name, mesh);
    folder.write("scene.toml", fmt::format("[mesh]\nfile = '{}'\n[material]\n{}{}{}{}", name, kPaperMaterial,
                                           material, kPaperSimulation, kQuick));
  }
  void write_solid() {
    write_scene("a.mesh", make_tail(3, 9), std::string("young = 1e5\npoisson = 0.4\n") + kHungFromTop);
  }
  void expect_good_bake(double largest_error, const std::string& flags = "") {
    const nlohmann::json report =
        json("lissom bake scene.toml -o baked --device cpu --endurance 3000" + flags);
    EXPECT_EQ(report, nlohmann::json::parse(read_file(folder / "baked/report.json")));
    EXPECT_LT(report["relative_error"], largest_error);
    EXPECT_NEAR(report["kinetic_energy_ratio"], 1, 0.1);
    EXPECT_GT(report["motion_size_m"], 0.01);
    EXPECT_LT(report["runtime_disagreement"], 1e-3);
    EXPECT_LT(report["endurance"]["largest_displacement"], 1.5);
    EXPECT_LT(report["endurance"]["largest_strand_strain"], 0.01);
    EXPECT_LT(report["endurance"]["rest_error"], 0.02);
  }
};

TEST_F(CommandTest, BakesASolidThatPlaysLikeTheSimulator) {
  write_solid();
  expect_good_bake(0.08);
  Random random(77, 0);
  Clip clip = generate_motion({.acceleration = 5, .tilt = 10, .turn = 30}, 1.0 / 30, 60, random);
  for (DriverPose& pose : clip) pose = pose.moved_to(added(pose.frame().position, {3, 0, 0}));
  write_pose_file(folder / "m.csv", clip, 1.0 / 30);
  EXPECT_EQ(json("lissom simulate scene.toml --motion m.csv -o simulated.npy")["frames"], 60);
  EXPECT_EQ(json("lissom-run baked/model.lsm --motion m.csv -o played.npy")["vertices"], 81);
  ASSERT_EQ(trajectory("played.npy").size(), 60 * 81 * 3);
  EXPECT_LT((trajectory("played.npy") - trajectory("simulated.npy")).cwiseAbs().maxCoeff(), 0.015);
  EXPECT_GT(json("lissom-run baked/model.lsm --bench")["total_us"], 0);
  EXPECT_EQ(json("lissom inspect baked/model.lsm")["vertices"], 81);
  EXPECT_EQ(json("lissom inspect a.mesh")["tets"], 192);
  EXPECT_EQ(json("lissom inspect m.csv")["frames"], 60);
}

TEST_F(CommandTest, BakesCloth) {
  write_scene("a.obj", make_hanging_sheet(0.3, 0.3, 6, 6),
              "young = 3e4\nthickness = 0.02\n[attach]\nbox = [[-1, -0.07, -1], [1, 1, 1]]\n");
  expect_good_bake(0.2);
}

TEST_F(CommandTest, BakesHair) {
  write_scene("a.obj", make_hair(4, 10), "young = 4e7\ndensity = 1320\nradius = 0.0007\n");
  // With the quick settings it scores 0.19 to 0.25, by seed and processor.
  expect_good_bake(
      0.15,
      " --set train.integrator_steps=6000 --set 'train.integrator_layers=[64,64,64]' --set train.basis=48");
}

TEST_F(CommandTest, ASeedReproducesARunAndStagesEqualABake) {
  write_solid();
  const nlohmann::json baked = json(std::string("lissom bake scene.toml -o a --seed 3") + kBrief);
  json(std::string("lissom train scene.toml -o b --seed 3") + kBrief);
  json(std::string("lissom export scene.toml -o b") + kBrief);
  EXPECT_EQ(json(std::string("lissom eval scene.toml -o b") + kBrief)["relative_error"],
            baked["relative_error"]);
  EXPECT_TRUE(read_file(folder / "a/model.lsm") == read_file(folder / "b/model.lsm"));
  json(std::string("lissom train scene.toml -o b --seed 4") + kBrief);
  EXPECT_FALSE(read_file(folder / "a/trained.lsm") == read_file(folder / "b/trained.lsm"));
}

TEST_F(CommandTest, ThePaperRecipeAndEachSwitchTrainAndExport) {
  write_solid();
  std::vector<double> errors;
  for (const char* change :
       {"", " --set train.noise=0", " --set train.balancing=false", " --set \"train.loss='supervised'\""}) {
    const nlohmann::json report =
        json(std::string("lissom bake scene.toml -o a --recipe paper") + kBrief + change);
    EXPECT_EQ(report["latent"], 8);
    EXPECT_LT(report["runtime_disagreement"], 5e-3);
    EXPECT_THAT(errors, testing::Not(testing::Contains(report["relative_error"].get<double>()))) << change;
    errors.push_back(report["relative_error"]);
  }
}

TEST_F(CommandTest, AModelOfAnotherSceneIsRefusedAndAnOlderOneIsNotMixedWithNewerTraining) {
  write_solid();
  json(std::string("lissom bake scene.toml -o a") + kBrief);
  for (const char* command : {"export", "eval", "live"}) {
    EXPECT_EQ(run(fmt::format("lissom {} scene.toml -o a --set material.young=2e5", command)), 1);
    EXPECT_THAT(err, HasSubstr(".lsm: was trained for another material than scene.toml"));
  }
  folder.write("m.csv", "t,x,y,z\n0,0,0,0\n0.2,0.1,0,0\n");
  json("lissom animate scene.toml --model a/model.lsm --motion m.csv -o a.glb --set mesh.scale=2");
  EXPECT_THAT(err, HasSubstr("warning: a/model.lsm was trained for another mesh"));

  EXPECT_TRUE(
      json(std::string("lissom eval scene.toml -o a --set motion.seed=5") + kBrief).contains("training"));
  json(std::string("lissom train scene.toml -o a --seed 1") + kBrief);
  EXPECT_FALSE(json(std::string("lissom eval scene.toml -o a") + kBrief).contains("training"));
  EXPECT_THAT(err, HasSubstr("older than trained.lsm"));
}

TEST_F(CommandTest, AGpuThatIsNotThereIsReportedBeforeAnyWork) {
  write_solid();
  EXPECT_EQ(run("lissom bake scene.toml -o a --device cuda:99"), 1);
  EXPECT_THAT(err, testing::ContainsRegex(
                       "^lissom: --device cuda:99: (no CUDA GPU|the GPUs here|this build has no CUDA)"));
  EXPECT_EQ(run("lissom bake scene.toml -o a --device gpu"), 2);
}

TEST_F(CommandTest, BadInputExits1AndBadUsage2) {
  write_solid();
  EXPECT_EQ(run("lissom bake missing.toml -o a"), 1);
  EXPECT_EQ(err, "lissom: missing.toml: no such file\n");
  EXPECT_EQ(run("lissom bake scene.toml -o a.mesh/inside"), 1);
  EXPECT_THAT(err, testing::AllOf(HasSubstr("cannot be written"), testing::Not(HasSubstr("simulate"))));
  EXPECT_EQ(run("lissom export scene.toml -o a"), 1);
  EXPECT_THAT(err, HasSubstr("run `lissom train` first"));
  EXPECT_EQ(run("lissom bake scene.toml -o a --set simulation.max_iterations=1"), 1);
  EXPECT_THAT(err, HasSubstr("did not converge"));
  EXPECT_FALSE(std::filesystem::exists(folder / "a/takes"));
  EXPECT_EQ(run("lissom-run scene.toml --bench"), 1);
  EXPECT_THAT(err, HasSubstr("scene.toml: is not a Lissom model"));
  for (const char* line :
       {"lissom", "lissom bake scene.toml", "lissom example armadillo -o a", "lissom-run a.lsm"}) {
    EXPECT_EQ(run(line), 2) << line;
  }
}

}  // namespace
}  // namespace lissom
