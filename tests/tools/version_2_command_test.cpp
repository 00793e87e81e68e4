#include "datasets/shapes.h"
#include "tests/support/command.h"

namespace lissom {
namespace {

using testing::HasSubstr;

class Version2CommandTest : public CommandFixture {
 protected:
  Version2CommandTest() {
    write_mesh(folder / "tail.mesh", make_tail(3, 7));
    folder.write("old.toml", kScene);
    folder.write("new.toml", std::string("version = 2\n") + kScene);
    folder.write("push.csv", "t,x,y,z\n5,0,0,0\n5.1,0,0,0.05\n7.01,0,0,0.05\n");
  }

  static constexpr const char* kScene =
      "[mesh]\nfile = 'tail.mesh'\n[material]\nyoung = 1e5\n[attach]\ntop = 0.05\n";
  static constexpr int kValues = 3 * 63;
};

TEST_F(Version2CommandTest, ATailBakesAndPlaysAtAnyRate) {
  json(std::string("lissom bake new.toml -o baked --endurance 100") + kBrief);
  EXPECT_EQ(json("lissom-run baked/model.lsm --motion push.csv -o a.npy --rate 100")["frames"], 202);
  EXPECT_TRUE(trajectory("a.npy").allFinite());
  EXPECT_EQ(run("lissom export old.toml -o baked"), 1);
  EXPECT_THAT(err, HasSubstr("was trained for"));
}

TEST_F(Version2CommandTest, TheTrajectoryDoesNotDependOnTheStep) {
  EXPECT_EQ(json("lissom simulate new.toml --motion push.csv -o a.npy --rate 50")["frames"], 101);
  json("lissom simulate new.toml --motion push.csv -o b.npy --rate 50 --set simulation.step=0.001");
  json("lissom simulate old.toml --motion push.csv -o c.npy --rate 50");
  EXPECT_LT((trajectory("a.npy") - trajectory("b.npy")).lpNorm<Eigen::Infinity>(), 2e-3);
  EXPECT_GT((trajectory("c.npy") - trajectory("b.npy")).lpNorm<Eigen::Infinity>(), 1e-2);
}

TEST_F(Version2CommandTest, ARateThatDividesTheStepsPicksThem) {
  json("lissom simulate old.toml --motion push.csv -o all.npy");
  json("lissom simulate old.toml --motion push.csv -o some.npy --rate 10");
  const Eigen::MatrixXf all = trajectory("all.npy").reshaped(kValues, 61);
  EXPECT_TRUE(trajectory("some.npy").reshaped(kValues, 21).isApprox(all(Eigen::all, Eigen::seq(0, 60, 3))));
}

TEST_F(Version2CommandTest, RefusesWhatItCannotMean) {
  folder.write("late.toml", kScene + std::string("version = 2\n"));
  for (const auto& [arguments, cause] :
       {std::pair{"late.toml", "version must come before any table"},
        {"new.toml --set version=3", "update Lissom"},
        {"new.toml --set version=0", "version must be 1 or 2"},
        {"new.toml --set material.damping=-1", "damping"},
        {"new.toml --set motion.tilt=5 --set 'motion.style=\"game\"'", "cannot go with"}}) {
    EXPECT_EQ(run(std::string("lissom preview ") + arguments), 1) << arguments;
    EXPECT_THAT(err, HasSubstr(cause));
  }
}

}  // namespace
}  // namespace lissom
