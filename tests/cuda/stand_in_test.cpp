// The real --device cuda path under stand_ins.cpp. LISSOM_UNDER_TEST names another lissom, such as a packaged
// one.

#include "tests/support/command.h"

namespace lissom {
namespace {

using testing::HasSubstr;
using testing::Not;

class StandInTest : public CommandFixture {
 protected:
  /// The start of a command line. `settings` are for the environment.
  static std::string lissom(const std::string& settings = "", int ranks = 1) {
    const char* other = std::getenv("LISSOM_UNDER_TEST");
    return fmt::format("{} env LD_PRELOAD='{}' {} '{}' ",
                       ranks > 1 ? fmt::format("'{}' {}", script("mpirun-here").string(), ranks) : "",
                       (program_folder() / "liblissom_stand_ins.so").string(), settings,
                       other != nullptr ? other : "lissom");
  }
  /// As json(), but nothing is computed, so an error may be 0 / 0.
  nlohmann::json result_of(const std::string& line) {
    EXPECT_EQ(run(line + " --json"), 0) << err;
    return nlohmann::json::parse(out);
  }
  /// Summed over the processes of the last run.
  int64_t counted(const std::string& name) const {
    int64_t sum = 0;
    for (size_t at = err.find(name + "="); at != std::string::npos; at = err.find(name + "=", at + 1))
      sum += std::atol(&err[at + name.size() + 1]);
    return sum;
  }
  /// For each rank, what the host launches, and what that comes to with the graphs unfolded.
  Eigen::Array2d work(int ranks) const {
    return Eigen::Array2d(counted("launches"), counted("operations")) / ranks;
  }
  static void expect_few_launches(const char* stage, const Eigen::Array2d& each) {
    fmt::print("a step of the {}: {:.1f} launches, {:.0f} operations\n", stage, each[0], each[1]);
    EXPECT_THAT(each[0], testing::AllOf(testing::Gt(2), testing::Le(10))) << stage;
    EXPECT_GT(each[1], 2 * each[0]) << stage;
  }
  /// Of a brief training of the cloth.
  std::string device_of(const std::string& start, const std::string& options = "") {
    run("lissom example cloth -o .");
    return result_of(
        start +
        "train scene.toml -o a --fresh --set train.autoencoder_steps=5 --set train.integrator_steps=5 " +
        options)["device"];
  }
};

class StandInRanksTest : public StandInTest, public testing::WithParamInterface<int> {};

TEST_P(StandInRanksTest, ACharacterBakesWithAtMostTenLaunchesAStep) {
  const int ranks = GetParam();
  run("lissom example character -o .");
  const auto launches_of = [&](const char* options, int steps) {
    const nlohmann::json report = result_of(
        lissom("STAND_IN_GPUS=2", ranks) + fmt::format("bake scene.toml -o a --force --device cuda --set "
                                                       "motion.frames=600 --set train.integrator_steps={} {}",
                                                       steps, options));
    EXPECT_EQ(report["training"]["device"], "stand-in");
    EXPECT_EQ(report["training"]["backend"], "nodes CUDA");
    EXPECT_GT(counted("lessons"), 0);
    EXPECT_EQ(counted("reductions") > 0, ranks > 1);
    EXPECT_THAT(err, Not(HasSubstr("Warning")));
    EXPECT_THAT(err, Not(HasSubstr("deterministic")));
    return work(ranks);
  };
  launches_of("", 5);
  EXPECT_GT(counted("simulations"), 0);
  launches_of("--draft", 5);
  for (const auto& [stage, options] : {std::pair{"nodes' rollouts", ""}, {"nodes' potential", "--draft"}}) {
    const Eigen::Array2d brief = launches_of(options, 1200);  // what a stage launches once drops out
    expect_few_launches(stage, (launches_of(options, 1800) - brief) / 600);
  }
}

TEST_P(StandInRanksTest, ANetworkTrainsThereWithAtMostTenLaunchesAStep) {
  const int ranks = GetParam();
  run("lissom example cloth -o .");
  const auto launches_of = [&](int autoencoder, int integrator) {
    result_of(lissom("STAND_IN_GPUS=2", ranks) +
              fmt::format("train scene.toml -o a --device cuda --set train.autoencoder_steps={} --set "
                          "train.integrator_steps={}",
                          autoencoder, integrator));
    EXPECT_EQ(counted("reductions") > 0, ranks > 1);
    return work(ranks);
  };
  const Eigen::Array2d brief = launches_of(320, 1000);
  expect_few_launches("integrator", (launches_of(320, 1600) - brief) / 600);
  expect_few_launches("autoencoder", (launches_of(920, 1000) - brief) / 600);
}

INSTANTIATE_TEST_SUITE_P(OneAndTwo, StandInRanksTest, testing::Values(1, 2));

TEST_F(StandInTest, EveryRecipeIsCapturedAndIgnoresTheEnvironmentsTf32) {
  run("lissom example cloth -o cloth && lissom example hair-on-head -o hair && lissom example cape -o cape");
  for (const char* options :
       {"cloth/scene.toml --set train.autoencoder_steps=5 --set train.guidance=1",
        "cloth/scene.toml --set train.autoencoder_steps=5 --recipe paper",
        "cape/scene.toml --set motion.frames=300", "hair/scene.toml --set motion.frames=300"}) {
    result_of(lissom("TORCH_ALLOW_TF32_CUBLAS_OVERRIDE=1 NVIDIA_TF32_OVERRIDE=1") +
              "train -o a --force --device cuda --set train.integrator_steps=410 " + options);
    EXPECT_GT(counted("replays"), 800) << options;
    EXPECT_EQ(counted("inexact"), 0) << options;
    EXPECT_THAT(err, Not(HasSubstr("deterministic")));
  }
}

/// On Hopper a cuBLAS workspace is large enough for an allocation of its own, which the stand-ins see freed.
TEST_F(StandInTest, AGraphOutlivesThoseThatAreCapturedAnew) {
  run("lissom example cloth -o .");
  result_of(lissom("STAND_IN_SM=90") +
            "train scene.toml -o a --device cuda --set train.autoencoder_steps=5 --set "
            "train.integrator_steps=1000");
  EXPECT_GT(counted("captures"), 12);
}

TEST_F(StandInTest, SimulatingWaitsForTheGpuOnceInAHundredFramesAtMost) {
  run("lissom example character -o .");
  const std::string train =
      lissom() +
      "train scene.toml -o a --fresh --device cuda --threads 4 --set motion.frames=15000 "
      "--set train.integrator_steps=1";
  const int64_t frames = result_of(train)["training_frames"];
  const int64_t with_simulation = counted("synchronisations");
  EXPECT_GT(counted("simulations"), 0);
  result_of(train);
  EXPECT_EQ(counted("simulations"), 0);
  EXPECT_LE(with_simulation - counted("synchronisations"), frames / 100);
}

TEST_F(StandInTest, TheGpuChecksRunAndFailWhereNothingIsComputed) {
  const std::string check = fmt::format("python3 -B '{}' --programs '{}' ", script("gpu/check.py").string(),
                                        program_folder().string());
  EXPECT_EQ(run(check + "stand-ins"), 0) << out << err;
  EXPECT_EQ(run(fmt::format("LD_PRELOAD='{}' backend_test --gtest_filter='Gpu/DeviceBatchTest.*'",
                            (program_folder() / "liblissom_stand_ins.so").string())),
            1);
  EXPECT_THAT(out, HasSubstr("[  PASSED  ] 0 tests"));
  EXPECT_GT(counted("simulations"), 0);
}

TEST_F(StandInTest, EveryArchitectureFromTuringOnHasMachineCode) {
  for (const int sm : {75, 80, 86, 87, 88, 89, 90, 100, 103, 110, 120, 121})
    EXPECT_EQ(device_of(lissom(fmt::format("STAND_IN_SM={}", sm))), "stand-in") << sm;
}

TEST_F(StandInTest, AutoLeavesAGpuThatItCannotUse) {
  EXPECT_EQ(device_of(lissom("STAND_IN_SM=70")), "cpu");
  EXPECT_THAT(err, HasSubstr("training on the CPU: GPU 0 cannot be used"));
  EXPECT_EQ(run(lissom("STAND_IN_SM=70") + "train scene.toml -o a --device cuda"), 1);
  EXPECT_THAT(err, HasSubstr("--device cuda: GPU 0 cannot be used"));
}

TEST_F(StandInTest, MoreRanksThanGpusTrainOnTheCpuUnderAuto) {
  EXPECT_EQ(device_of(lissom("", 2)), "cpu");
  EXPECT_THAT(err, HasSubstr("2 ranks need a GPU each, but have 1"));
  EXPECT_NE(run(lissom("", 2) + "train scene.toml -o a --device cuda"), 0);
  EXPECT_THAT(err, HasSubstr("--device cuda: 2 ranks need a GPU each"));
}

TEST_F(StandInTest, AFarmFillsTheCoresBesideOneGpuAndPassesTheGraphFlagOn) {
  run("lissom example cloth -o .");
  folder.write("farm.toml",
               "set.train = {autoencoder_steps = 5, integrator_steps = 5}\n[[asset]]\nscene = "
               "'scene.toml'\nname = 'a'\nsweep.train.seed = [0, 1]\n");
  ASSERT_EQ(run(lissom() + "farm farm.toml --no-cuda-graph"), 0) << err;
  const std::string order = err;
  run("env -u OMP_NUM_THREADS nproc");
  if (out != "1\n") {
    EXPECT_LT(order.rfind("started"), order.find("done"));
  }
  run("cat farm.farm/jobs/a/*/log.txt >&2");
  EXPECT_GT(counted("launches"), 0);
  EXPECT_EQ(counted("captures"), 0);
}

}  // namespace
}  // namespace lissom
