// What a user gets from baking a scene in the default physics.

#include <Eigen/LU>
#include <numbers>

#include "datasets/shapes.h"
#include "deploy/io/pose_file.h"
#include "host/motion/generate.h"
#include "tests/support/command.h"

namespace lissom {
namespace {

class LivelyModelTest : public CommandFixture {
 protected:
  LivelyModelTest() {
    write_mesh(folder / "tail.mesh", make_tail(3, 7));
    const std::string tail = "[mesh]\nfile = 'tail.mesh'\n[material]\nyoung = 1e5\n[attach]\ntop = 0.05\n";
    folder.write("tail.toml", tail + kSmall);
  }

  struct Ringing {
    double frequency;  // Hz
    double decay;      // 1/s
  };
  /// Of the last vertex along z. A damped sine obeys x[n] = a x[n - 1] + b x[n - 2] + c.
  Ringing ringing_after_a_push(const std::string& command) {
    constexpr int kRate = 10, kSamples = 16, kSkipped = 4;
    // A harder push would leave the trained range.
    folder.write(
        "push.csv",
        "t,x,y,z\n0,0,0,0\n0.04,0,0,0.004\n0.08,0,0,0.012\n0.12,0,0,0.02\n0.16,0,0,0.024\n2,0,0,0.024\n");
    const int frames = json(fmt::format("{} --motion push.csv -o a.npy --rate {}", command, kRate))["frames"];
    const Eigen::MatrixXf values = trajectory("a.npy").reshaped(Eigen::AutoSize, frames);
    const Eigen::VectorXd x = values.bottomRows<1>().transpose().segment(kSkipped, kSamples).cast<double>();
    Eigen::MatrixX3d past(kSamples - 2, 3);
    past << x.segment(1, kSamples - 2), x.head(kSamples - 2), Eigen::VectorXd::Ones(kSamples - 2);
    const Eigen::Vector3d fit =
        (past.transpose() * past).inverse() * (past.transpose() * x.tail(kSamples - 2));
    const double kept = std::sqrt(-fit[1]);
    return {std::acos(fit[0] / (2 * kept)) * kRate / (2 * std::numbers::pi), -std::log(kept) * kRate};
  }

  static constexpr const char* kSmall =
      "[motion]\nframes = 18000\nacceleration = 8\ntilt = 20\n[train]\nintegrator_steps = 1200\n";
};

TEST_F(LivelyModelTest, ATailRingsLikeItsSimulationAndThenSleeps) {
  const nlohmann::json report = json("lissom bake tail.toml -o a --endurance 20000");
  EXPECT_LT(report["relative_error"], 0.1);
  EXPECT_NEAR(report["kinetic_energy_ratio"], 1, 0.1);
  EXPECT_GT(report["twin_error"], 1e-3);
  EXPECT_LT(report["twin_error"], 0.05);
  EXPECT_EQ(report["share_limited"],
            report["limited_frames"].get<double>() / report["test_frames"].get<double>());
  EXPECT_EQ(report["endurance"]["asleep"], true);
  EXPECT_LT(report["endurance"]["rest_error"], 0.01);
  const Ringing played = ringing_after_a_push("lissom-run a/model.lsm");
  const Ringing simulated = ringing_after_a_push("lissom simulate tail.toml");
  EXPECT_NEAR(played.frequency / simulated.frequency, 1, 0.03);
  EXPECT_NEAR(played.decay / simulated.decay, 1, 0.2);
}

TEST_F(LivelyModelTest, ATailRingsRightUnderEachControlAndSleeps) {
  const std::string ranges =
      " --set 'controls.stiffness=[0.5,1.5]' --set 'controls.damping=[0,3]' --set controls.wind=3 --set "
      "controls.drag=0.5";
  const nlohmann::json report = json("lissom bake tail.toml -o a --endurance 20000" + ranges);
  EXPECT_GT(report["motion_size_m"], 0.02);
  EXPECT_LT(report["relative_error"], 0.05);
  EXPECT_NEAR(report["kinetic_energy_ratio"], 1, 0.05);
  EXPECT_LT(report["runtime_disagreement"], 0.005);
  EXPECT_EQ(report["endurance"]["asleep"], true);
  EXPECT_LT(report["endurance"]["rest_error"], 0.01);
  const std::string simulate = "lissom simulate tail.toml" + ranges;
  for (const std::string flags : {"", " --stiffness 0.6", " --stiffness 1.4 --damping 2"}) {
    const Ringing played = ringing_after_a_push("lissom-run a/model.lsm" + flags);
    const Ringing simulated = ringing_after_a_push(simulate + flags);
    EXPECT_NEAR(played.frequency / simulated.frequency, 1, 0.03) << flags;
    EXPECT_NEAR(played.decay / simulated.decay, 1, 0.2) << flags;
  }
}

TEST_F(LivelyModelTest, AStiffSolidIsNotSoftened) {
  const nlohmann::json report =
      json("lissom bake tail.toml -o a --set material.young=3e6 --set train.integrator_steps=2400");
  EXPECT_LT(report["relative_error"], 0.3);
}

TEST_F(LivelyModelTest, ThePotentialTeachesAlone) {
  const nlohmann::json report = unvalidated(
      "lissom bake tail.toml -o a --set 'train.loss=\"potential\"' --set train.integrator_steps=2400");
  EXPECT_LT(report["relative_error"], 0.3);
}

TEST_F(LivelyModelTest, ADraftIsMarkedUntilABakeReplacesIt) {
  const std::string brief = " --set motion.frames=600 --set train.integrator_steps=20";
  EXPECT_EQ(unvalidated("lissom bake tail.toml -o a --draft" + brief)["draft"], true);
  EXPECT_EQ(unvalidated("lissom eval tail.toml -o a --cache other" + brief)["draft"], true);
  EXPECT_EQ(json("lissom bake tail.toml -o a" + brief)["draft"], false);
  EXPECT_EQ(json("lissom eval tail.toml -o a" + brief)["draft"], false);
}

TEST_F(LivelyModelTest, ClothInTheWindKeepsItsLengthsAndStaysOutOfACollider) {
  write_mesh(folder / "sheet.obj", make_hanging_sheet(0.3, 0.4, 5, 6));
  folder.write("sheet.toml",
               std::string("[mesh]\nfile = 'sheet.obj'\n[material]\npreset = 'leather'\n"
                           "[attach]\ntop = 0.01\n[controls]\nwind = 4\n[[collider]]\nshape = 'plane'\npoint "
                           "= [0, 0, -0.04]\nnormal = [0, 0, 1]\n") +
                   kSmall);
  const nlohmann::json report = json("lissom bake sheet.toml -o a");
  EXPECT_GT(report["motion_size_m"], 0.02);
  EXPECT_LT(report["relative_error"], 0.3);
  EXPECT_LT(report["length_error"], 0.05);
  EXPECT_LT(report["contact"]["deepest_m"], 0.01);
}

TEST_F(LivelyModelTest, HairIsLearntOnItsOwnPointsOrOnGuides) {
  write_mesh(folder / "hair.obj", make_combed_hair(14, 8));
  folder.write("hair.toml",
               "[mesh]\nfile = 'hair.obj'\n[material]\npreset = 'hair'\n[controls]\nwind = 2\n"
               "stiffness = [0.7, 1.5]\n[motion]\nframes = 6000\nacceleration = 8\ntilt = 20\n[train]\n"
               "integrator_steps = 600\n");
  for (const auto& [budget, strands] : {std::pair{1200, 14}, {60, 5}}) {
    const nlohmann::json report =
        json(fmt::format("lissom bake hair.toml -o a --endurance 20000 --set mesh.budget={}", budget));
    EXPECT_GE(json("lissom inspect a/model.lsm")["nodes"]["free"], 3 * strands);
    EXPECT_GT(report["motion_size_m"], 0.01);
    EXPECT_LT(report["relative_error"], 0.15);
    EXPECT_NEAR(report["kinetic_energy_ratio"], 1, 0.1);
    EXPECT_LT(report["length_error"], 0.01);
    EXPECT_LT(report["runtime_disagreement"], 0.01);
    EXPECT_EQ(report["endurance"]["asleep"], true);
    EXPECT_LT(report["endurance"]["rest_error"], 0.02);
  }
}

TEST_F(LivelyModelTest, RecordedHairUnderImplicitEulerLearnsFromRolloutsUnlessTheNetworkIsNamed) {
  write_mesh(folder / "hair.obj", make_hair(6, 8));
  Random random(1, 0);
  for (const char* name : {"test.csv", "train.csv"})  // the second is the stronger
    write_pose_file(folder / name, generate_motion({.tilt = 0, .turn = 0}, 1.0 / 30, 300, random), 1.0 / 30);
  folder.write("hair.toml", std::string("[mesh]\nfile = 'hair.obj'\n[material]\npreset = 'hair'\n") +
                                kPaperMaterial + kPaperSimulation +
                                "[motion]\ntrain = ['train.csv']\n"
                                "test = ['test.csv']\n[train]\nintegrator_steps = 1000\n");
  const nlohmann::json plain = json("lissom bake hair.toml -o a");
  EXPECT_EQ(plain["training"]["plan"]["family"], "nodes");
  EXPECT_GE(plain["training"]["training_frames"], 3000);
  const nlohmann::json tuned =
      json("lissom bake hair.toml -o b --set train.autoencoder_steps=300 --set 'train.model=\"network\"'");
  EXPECT_EQ(tuned["training"]["plan"]["family"], "network");
  EXPECT_EQ(tuned["training"]["training_frames"], 300);
  EXPECT_LT(plain["relative_error"], 0.1);
  EXPECT_LT(plain["relative_error"], tuned["relative_error"]);
}

}  // namespace
}  // namespace lissom
