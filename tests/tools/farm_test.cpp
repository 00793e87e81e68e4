#include "tests/support/small_bake.h"

namespace lissom {
namespace {

using testing::HasSubstr;

constexpr const char* kBriefFarm =
    "[set]\nmotion.frames = 120\ntrain.autoencoder_steps = 30\ntrain.integrator_steps = 200\n";

using FarmTest = SmallBakeFixture;

TEST_F(FarmTest, ASweepSharesItsSimulationAndAFailedJobStopsNoOther) {
  folder.write(
      "farm.toml",
      kBriefFarm +
          std::string("[[asset]]\nscene = 'missing.toml'\n"
                      "[[asset]]\nscene = 'scene.toml'\nname = '<b>tail'\nsweep.train.latent = [1, 8]\n"));
  EXPECT_EQ(json("lissom farm farm.toml --status")["jobs"][0]["state"], "new");
  EXPECT_EQ(run("lissom farm farm.toml --jobs 3"), 1);
  EXPECT_THAT(err, HasSubstr("1 jobs failed"));
  const nlohmann::json jobs = json("lissom farm farm.toml --status")["jobs"];
  EXPECT_EQ(jobs[0]["attempts"], 2);
  EXPECT_THAT(jobs[0]["error"].get<std::string>(), HasSubstr("missing.toml: no such file"));
  EXPECT_LT(jobs[2]["validation_error"], jobs[1]["validation_error"]);
  EXPECT_TRUE(read_file(folder / "farm.farm/best/<b>tail.lsm") ==
              read_file(folder / "farm.farm/jobs/<b>tail/train.latent=8/model.lsm"));
  EXPECT_THAT(read_file(folder / "farm.farm/summary.html"),
              testing::AllOf(HasSubstr("&#60;b&#62;tail"), testing::Not(HasSubstr("<b>"))));
  run("cat farm.farm/jobs/*/*/log.txt | awk '/frames simulated/ { sum += $5 } END { print sum }'");
  EXPECT_EQ(out, "420\n");  // 120 to train on, 60 to validate, 120 to test and its twin, once
}

TEST_F(FarmTest, NamesReachASlurmJobAsPlainText) {
  const std::string name = "a \"b\" $HOME `touch x` 'c'";
  std::filesystem::create_directories(folder / name);
  folder.write(name + "/farm.toml", "slurm = ['--comment=$(touch x) y']\n" + std::string(kBriefFarm) +
                                        "[[asset]]\nscene = '../scene.toml'\nname = '''" + name + " '''\n");
  // Stands in for sbatch: records its options, and runs the script's one task.
  folder.write("bin/sbatch",
               "#!/bin/sh\nwhile [ \"${1#--}\" != \"$1\" ]; do echo \"$1\" >>options; shift; done\n"
               "SLURM_ARRAY_TASK_ID=0 sh \"$@\" >/dev/null && echo '42;cluster'\n");
  EXPECT_EQ(
      json("chmod +x bin/sbatch && PATH=\"$PWD/bin:$PATH\" lissom farm */farm.toml --slurm")["slurm_job"],
      "42");
  EXPECT_THAT(read_file(folder / "options"),
              testing::AllOf(HasSubstr("--array=0-0\n"), HasSubstr("--comment=$(touch x) y\n")));
  EXPECT_TRUE(std::filesystem::exists(folder / name / "farm.farm/best" / (name + " .lsm")));
  EXPECT_FALSE(std::filesystem::exists(folder / "x"));
}

TEST_F(FarmTest, AVersion1PlanRuns) {
  folder.write("farm/plans/a.json", read_file(fixture("plan-v1.json")));
  EXPECT_EQ(json("lissom farm-task farm/plans/a.json 0")["state"], "done");
}

TEST_F(FarmTest, ABadManifestIsRefusedWithItsLine) {
  for (const auto& [text, cause] :
       {std::pair{"[[asset]]\nscene = 'a'\nswep = 1\n", "farm.toml:3: unknown key 'swep'"},
        {"[[asset]]\nscene = 'a'\nsweep.train.seed = 3\n", "farm.toml:3: a sweep must be a list"},
        {"[[asset]]\nscene = 'a'\nname = '../up'\n", "cannot name a folder"},
        {"[[asset]]\nscene = 'a'\n[[asset]]\nscene = 'b/a'\n", "farm.toml:3: two assets"},
        {"retries = 1\n", "at least one [[asset]]"}}) {
    folder.write("farm.toml", text);
    EXPECT_EQ(run("lissom farm farm.toml"), 1);
    EXPECT_THAT(err, HasSubstr(cause));
  }
}

}  // namespace
}  // namespace lissom
