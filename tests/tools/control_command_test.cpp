#include "tests/support/small_bake.h"

namespace lissom {
namespace {

using testing::HasSubstr;

using ControlCommandTest = SmallBakeFixture;

TEST_F(ControlCommandTest, AModelWithAColliderAndEveryControlPlaysLikeTheSimulator) {
  folder.write("scene.toml", read_file(folder / "scene.toml") +
                                 "[[collider]]\nshape = 'plane'\npoint = [0, 0, 0.045]\nnormal = [0, 0, -1]\n"
                                 "[controls]\nstiffness = [0.7, 3]\ndamping = [0, 8]\nwind = 3\n");
  const nlohmann::json report = json(
      "lissom bake scene.toml -o a --set motion.frames=1800 --set train.integrator_steps=3000 --endurance "
      "3000");
  EXPECT_LT(report["relative_error"], 0.15);
  EXPECT_LT(report["runtime_disagreement"], 2e-3);
  EXPECT_GT(report["contact"]["share_clear"], 0.99);
  EXPECT_LT(report["endurance"]["largest_displacement"], 1);
  EXPECT_EQ(json("lissom inspect a/model.lsm")["controls"].dump(),
            R"({"damping":[0.0,8.0],"stiffness":[0.7,3.0],"wind":[0.0,3.0]})");

  folder.write("m.csv",
               "t,x,y,z,Stiffness,wind_z\n0,0,0,0,0.8,0\n0.5,0.1,0,0,2.5,-2\n1,0,0,0,1,2.5\n2,0,0,0,1,2.5\n");
  folder.write("plain.csv", "t,x,y,z\n0,0,0,0\n0.5,0.1,0,0\n1,0,0,0\n2,0,0,0\n");
  const std::string flags = " --damping 3 --wind -1 0 0";
  json("lissom simulate scene.toml --motion m.csv -o simulated.npy" + flags);
  json("lissom-run a/model.lsm --motion m.csv -o played.npy" + flags);
  json("lissom-run a/model.lsm --motion plain.csv -o plain.npy");
  EXPECT_LT((trajectory("played.npy") - trajectory("simulated.npy")).norm(),
            0.2 * (trajectory("plain.npy") - trajectory("simulated.npy")).norm());

  EXPECT_EQ(run("lissom-run a/model.lsm --motion plain.csv -o x.npy --stiffness 4"), 1);
  EXPECT_THAT(err, HasSubstr("model.lsm: takes a stiffness from 0.7 to 3, but it is 4"));
  EXPECT_EQ(run("lissom-run '" + fixture("solid-v1.lsm").string() + "' --motion m.csv -o x.npy"), 1);
  EXPECT_THAT(err, HasSubstr("has no stiffness control"));
}

}  // namespace
}  // namespace lissom
