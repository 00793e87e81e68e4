#include "datasets/shapes.h"
#include "tests/support/command.h"

namespace lissom {
namespace {

using testing::HasSubstr;

class PhysicsCommandTest : public CommandFixture {
 protected:
  PhysicsCommandTest() {
    write_mesh(folder / "tail.mesh", make_tail(3, 7));
    folder.write("scene.toml", kScene);
    folder.write("paper.toml", std::string(kScene) + kPaperMaterial + kPaperSimulation);
    folder.write("push.csv", "t,x,y,z\n5,0,0,0\n5.1,0,0,0.05\n7.01,0,0,0.05\n");
  }

  static constexpr const char* kScene =
      "[mesh]\nfile = 'tail.mesh'\n[attach]\ntop = 0.05\n[material]\nyoung = 1e5\n";
  static constexpr int kValues = 3 * 63;
};

TEST_F(PhysicsCommandTest, ATailBakesAndPlaysAtAnyRate) {
  json(std::string("lissom bake scene.toml -o baked --endurance 100") + kBrief);
  EXPECT_EQ(json("lissom-run baked/model.lsm --motion push.csv -o a.npy --rate 100")["frames"], 202);
  EXPECT_TRUE(trajectory("a.npy").allFinite());
  EXPECT_EQ(run("lissom export paper.toml -o baked"), 1);
  EXPECT_THAT(err, HasSubstr("was trained for"));
}

TEST_F(PhysicsCommandTest, TheTrajectoryDoesNotDependOnTheStep) {
  EXPECT_EQ(json("lissom simulate scene.toml --motion push.csv -o a.npy --rate 50")["frames"], 101);
  json("lissom simulate scene.toml --motion push.csv -o b.npy --rate 50 --set simulation.step=0.001");
  json("lissom simulate paper.toml --motion push.csv -o c.npy --rate 50");
  EXPECT_LT((trajectory("a.npy") - trajectory("b.npy")).lpNorm<Eigen::Infinity>(), 2e-3);
  EXPECT_GT((trajectory("c.npy") - trajectory("b.npy")).lpNorm<Eigen::Infinity>(), 1e-2);
}

TEST_F(PhysicsCommandTest, ARateThatDividesTheStepsPicksThem) {
  json("lissom simulate paper.toml --motion push.csv -o all.npy");
  json("lissom simulate paper.toml --motion push.csv -o some.npy --rate 10");
  const Eigen::MatrixXf all = trajectory("all.npy").reshaped(kValues, 61);
  EXPECT_TRUE(trajectory("some.npy").reshaped(kValues, 21).isApprox(all(Eigen::all, Eigen::seq(0, 60, 3))));
}

TEST_F(PhysicsCommandTest, TheVersionChangesNothing) {
  json("lissom simulate scene.toml --motion push.csv -o none.npy");
  for (const int version : {1, 2, 3}) {
    folder.write("versioned.toml", fmt::format("version = {}\n{}", version, kScene));
    json("lissom simulate versioned.toml --motion push.csv -o a.npy");
    EXPECT_TRUE(read_file(folder / "a.npy") == read_file(folder / "none.npy")) << version;
  }
}

TEST_F(PhysicsCommandTest, ABakePrintsItsPlanAndStoresIt) {
  const std::string bake =
      "lissom bake scene.toml -o a --set train.integrator_steps=20 --set motion.frames=120";
  ASSERT_EQ(run(bake + " --set train.noise=0.2"), 0) << err;
  EXPECT_THAT(
      err, testing::ContainsRegex("plan: model nodes, loss potential and then supervised, [^\n]* 20 steps"));
  EXPECT_LT(err.find("plan:"), err.find("simulate"));
  EXPECT_THAT(err, HasSubstr("no use for [train] noise; `nodes` sets"));
  const nlohmann::json plan = nlohmann::json::parse(read_file(folder / "a/training.json"))["plan"];
  EXPECT_EQ(plan["family"], "nodes");
  EXPECT_EQ(plan["nodes"]["rollouts"]["stage"]["schedule"]["steps"], 20);
  EXPECT_EQ(json(bake)["training"]["plan"], plan);
  EXPECT_THAT(err, HasSubstr("up to date"));
}

TEST_F(PhysicsCommandTest, AStoredModelKeepsItsStepWhereTheSceneNamesNone) {
  const std::string brief = " -o a --set train.integrator_steps=20 --set motion.frames=120";
  json("lissom train scene.toml --set simulation.step=0.02" + brief);
  json("lissom export scene.toml" + brief);
  json("lissom eval scene.toml" + brief);
  json("lissom animate scene.toml --model a/model.lsm --motion push.csv -o a.glb");
  EXPECT_EQ(run("lissom eval scene.toml --set simulation.step=0.01" + brief), 1);
  EXPECT_THAT(err, HasSubstr("time step"));
}

TEST_F(PhysicsCommandTest, RefusesWhatItCannotMean) {
  for (const auto& [arguments, cause] :
       {std::pair{"scene.toml --set material.damping=-1", "damping"},
        {"scene.toml --set 'train.model=\"default\"' --set 'train.recipe=\"paper\"'",
         "with the paper's recipe"},
        {"scene.toml --set motion.tilt=5 --set 'motion.style=\"game\"'", "cannot go with"}}) {
    EXPECT_EQ(run(std::string("lissom preview ") + arguments), 1) << arguments;
    EXPECT_THAT(err, HasSubstr(cause));
  }
}

}  // namespace
}  // namespace lissom
