#include <gmock/gmock.h>

#include "tests/support/small_bake.h"

namespace lissom {
namespace {

class NodeCommandTest : public SmallBakeFixture {
 protected:
  NodeCommandTest() {
    folder.write("scene.toml",
                 "[mesh]\nfile = 'a.mesh'\n[material]\nyoung = 1e5\n[attach]\ntop = 0.01\n"
                 "[motion]\nframes = 1800\nacceleration = 6\ntilt = 15\n[train]\nnodes = 16\n");
  }
};

TEST_F(NodeCommandTest, ADraftSimulatesNothingAndTakesThenImproveOnIt) {
  ASSERT_EQ(run("lissom train scene.toml -o a --draft --json"), 0) << err;
  EXPECT_THAT(err, testing::HasSubstr("loss potential, up to 16 nodes"));
  EXPECT_TRUE(nlohmann::json::parse(out)["validation_error"].is_null());
  json("lissom export scene.toml -o a");
  EXPECT_FALSE(std::filesystem::exists(folder / "a/takes"));
  ASSERT_EQ(run("lissom eval scene.toml -o a --json"), 0) << err;
  const double draft = nlohmann::json::parse(out)["relative_error"];
  EXPECT_LT(draft, 0.8);

  const nlohmann::json full =
      json("lissom bake scene.toml -o a --set train.integrator_steps=400 --endurance 3000");
  EXPECT_LT(full["relative_error"], std::min(0.15, draft / 2));
  EXPECT_EQ(full["endurance"]["asleep"], true);
  EXPECT_LT(full["endurance"]["rest_error"], 0.02);
  EXPECT_EQ(json("lissom inspect a/model.lsm")["nodes"]["free"], 16);
}

TEST_F(NodeCommandTest, StrandsKeepTheirLengthsAndStayOutOfAHead) {
  json("lissom example hair-on-head -o hair");
  const nlohmann::json report = json(
      "lissom bake hair/scene.toml -o a --set mesh.budget=200 --set "
      "motion.frames=900"
      " --set train.integrator_steps=100 --endurance 600");
  EXPECT_LT(report["relative_error"], 0.9);
  EXPECT_GT(report["contact"]["share_clear"], 0.95);
  EXPECT_LT(report["endurance"]["largest_strand_strain"], 1e-3);
}

TEST_F(NodeCommandTest, ADraftOfHairIsNotFrozen) {
  write_mesh(folder / "hair.obj", make_combed_hair(14, 8));
  folder.write(
      "hair.toml",
      "[mesh]\nfile = 'hair.obj'\n[material]\npreset = 'hair'\n[motion]\nacceleration = 8\ntilt = 20\n");
  const nlohmann::json report = unvalidated("lissom bake hair.toml -o a --draft");
  EXPECT_LT(report["relative_error"], 0.4);
  EXPECT_GT(report["kinetic_energy_ratio"], 0.6);
}

TEST_F(NodeCommandTest, WhatDoesNotApplyIsSaid) {
  const std::string train = "lissom train scene.toml -o a --draft --set train.integrator_steps=2";
  ASSERT_EQ(run(train + " --set train.latent=8"), 0);
  EXPECT_THAT(err, testing::HasSubstr("the node model has no use for [train] latent"));
  ASSERT_EQ(run(train + " --set \"train.model='network'\" --set train.autoencoder_steps=2"), 0);
  EXPECT_THAT(err, testing::AllOf(testing::HasSubstr("no use for [train] nodes"),
                                  testing::HasSubstr("implicit Euler")));
}

}  // namespace
}  // namespace lissom
