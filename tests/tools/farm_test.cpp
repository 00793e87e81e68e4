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

TEST_F(FarmTest, SlurmGetsArraysOfASizeThatItTakes) {
  folder.write(
      "farm.toml",
      kBriefFarm +
          std::string("[[asset]]\nscene = 'scene.toml'\nname = 'a'\nsweep.train.seed = [0, 1, 2, 3, 4]\n"));
  folder.write("bin/scontrol", "#!/bin/sh\necho 'MaxArraySize            = 2'\n");
  // Runs each array's last task, and refuses the array that $REFUSED numbers.
  folder.write("bin/sbatch", R"sh(#!/bin/sh
echo "$@" >>calls
while [ "${1#--}" != "$1" ]; do case "$1" in --array=0-*) last="${1#*0-}" ;; esac; shift; done
[ "$(wc -l <calls)" != "$REFUSED" ] || { echo 'too many jobs'; exit 1; }
SLURM_ARRAY_TASK_ID="${last%%%*}" sh "$@" >/dev/null 2>&1 && wc -l <calls
)sh");
  const std::string farm = "chmod +x bin/* && PATH=\"$PWD/bin:$PATH\" lissom farm farm.toml --slurm";
  const auto states = [&] {
    std::string all;
    for (const nlohmann::json jobs = json("lissom farm farm.toml --status")["jobs"];
         const nlohmann::json& job : jobs)
      all += job["state"].get<std::string>() + " ";
    return all;
  };
  EXPECT_EQ(json(farm + " --jobs 3 --threads 4")["slurm_jobs"], nlohmann::json({"1", "2", "3"}));
  EXPECT_EQ(states(), "queued done queued done done ");
  EXPECT_THAT(read_file(folder / "calls"),
              HasSubstr("--array=0-0%3 --cpus-per-task=4 --dependency=afterany:2 "));

  EXPECT_EQ(run("rm calls; export REFUSED=2; " + farm), 1);
  EXPECT_THAT(err, testing::AllOf(HasSubstr("--threads asks Slurm for more"),
                                  HasSubstr("only the first 2 jobs were submitted: too many jobs")));
  EXPECT_EQ(states(), "queued done failed failed failed ");
}

TEST_F(FarmTest, OneManifestBakesThePartsOfSeveralCharacters) {
  run("lissom example character -o . --force && cp character.glb other.glb");
  folder.write("farm.toml", "retries = 0\n" + std::string(kBriefFarm) +
                                "[[character]]\nfile = 'character.glb'\nparts = ['Skirt', '--nothing']\n"
                                "[[character]]\nfile = 'other.glb'\nname = 'a b'\nparts = [['Skirt']]\n");
  EXPECT_EQ(run("lissom farm farm.toml"), 1);
  const nlohmann::json jobs = json("lissom farm farm.toml --status")["jobs"];
  EXPECT_THAT(jobs[1]["error"].get<std::string>(), HasSubstr("--nothing"));
  for (const char* model : {"character-Skirt.lsm", "a b-Skirt.lsm"})
    EXPECT_TRUE(std::filesystem::exists(folder / "farm.farm/best" / model)) << jobs;

  folder.write("farm.toml", "[[character]]\nfile = 'other.glb'\n");
  EXPECT_THAT(json("lissom farm farm.toml --status").dump(),
              testing::AllOf(HasSubstr("other-Skirt"), HasSubstr("other-Hair")));
}

TEST_F(FarmTest, APlanOfEveryVersionRuns) {
  for (const char* name : {"plan-v1.json", "plan-v2.json"}) {
    folder.write("farm/plans/a.json", read_file(fixture(name)));
    EXPECT_EQ(json("lissom farm-task farm/plans/a.json 0")["state"], "done");
  }
}

TEST_F(FarmTest, ABadManifestIsRefusedWithItsLine) {
  for (const auto& [text, cause] :
       {std::pair{"[[asset]]\nscene = 'a'\nswep = 1\n", "farm.toml:3: unknown key 'swep'"},
        {"[[asset]]\nscene = 'a'\nsweep.train.seed = 3\n", "farm.toml:3: a sweep must be a list"},
        {"[[asset]]\nscene = 'a'\nname = '../up'\n", "cannot name a folder"},
        {"[[asset]]\nscene = 'a'\n[[asset]]\nscene = 'b/a'\n", "farm.toml:3: two assets"},
        {"[[character]]\nfile = 'scene.toml'\nparts = [3]\n", "farm.toml:3: a name must be text"},
        {"[[character]]\nfile = 'none.glb'\n", "none.glb: no such file"},
        {"retries = 1\n", "at least one [[asset]]"}}) {
    folder.write("farm.toml", text);
    EXPECT_EQ(run("lissom farm farm.toml"), 1);
    EXPECT_THAT(err, HasSubstr(cause));
  }
}

}  // namespace
}  // namespace lissom
