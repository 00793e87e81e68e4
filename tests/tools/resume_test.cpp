#include "deploy/io/text.h"
#include "deploy/tools/player.h"
#include "host/base/file_lock.h"
#include "host/math/random.h"
#include "tests/support/small_bake.h"
#include "training/run/checkpoint.h"

namespace lissom {
namespace {

using testing::HasSubstr;
using testing::Not;

constexpr const char* kBake = "lissom bake scene.toml --threads 1 --device cpu --checkpoint-seconds 0.05 -o ";

class ResumeTest : public SmallBakeFixture {
 protected:
  /// Starts `line`, which must bake into b, and does `action` once b's metrics mention `moment`. $! is the
  /// process.
  int disturb(const std::string& line, const std::string& moment, const std::string& action) {
    return run(fmt::format(
        "{} & for i in $(seq 3000); do grep -qs '{}' b/metrics.jsonl && break; sleep 0.02; done; {}; wait $!",
        line, moment, action));
  }
  int stop_midway(const std::string& options = "") {
    return disturb(kBake + ("b" + options), R"(integrator", "step": 300)", "kill -TERM $!");
  }
  std::vector<std::string> logged_values(const std::string& name) {
    const std::string text = read_file(folder / name / "metrics.jsonl");
    std::vector<std::string> rows;
    for (const std::string_view line : split(trim(text, "\n"), '\n')) {
      nlohmann::json row = nlohmann::json::parse(line);
      row.erase("seconds");
      rows.push_back(row.dump());
    }
    return rows;
  }
  std::string on_two_ranks(const std::string& line) {
    return fmt::format("'{}' 2 {}", script("mpirun-here").string(), line);
  }
};

TEST_F(ResumeTest, TwentyKillsAtRandomMomentsChangeNothing) {
  const std::string longer = " --set train.integrator_steps=4000";
  const nlohmann::json report = json(kBake + ("a" + longer));
  const double seconds = report["training"]["training_seconds"];
  Random random(20, 0);
  int kills = 0;
  int resumed = 0;
  while (kills < 20) {
    const double delay = random.uniform(0, 0.8 + seconds / 8);
    if (run(fmt::format("timeout -s KILL {:.3f} {}b{}", delay, kBake, longer)) == 0) {  // a fast machine
      ASSERT_TRUE(same_model("a", "b"));
      std::filesystem::remove_all(folder / "b");
      continue;
    }
    ASSERT_THAT(err, Not(HasSubstr("lissom:")));
    ++kills;
    resumed += int{err.find("resumed at step") != std::string::npos};
  }
  json(kBake + ("b" + longer));
  EXPECT_GT(resumed, 0);
  EXPECT_TRUE(same_model("a", "b"));
  EXPECT_EQ(logged_values("a"), logged_values("b"));
}

TEST_F(ResumeTest, ANodeModelResumesInEitherStageAndTrainsOnTwoRanks) {
  folder.write(
      "scene.toml",
      "[mesh]\nfile = 'a.mesh'\n[material]\nyoung = 1e5\n[attach]\ntop = 0.01\n[motion]\nframes = 900\n"
      "acceleration = 6\ntilt = 15\n[train]\nnodes = 12\nintegrator_steps = 1000\n");
  const double alone = json(kBake + std::string("a"))["relative_error"];
  EXPECT_EQ(disturb(kBake + std::string("b"), R"(potential", "step": 100)", "kill -TERM $!"), 143);
  EXPECT_EQ(stop_midway(), 143);
  EXPECT_THAT(err, HasSubstr("potential   resumed at step"));
  json(kBake + std::string("b"));
  EXPECT_THAT(err, HasSubstr("integrator  resumed at step"));
  EXPECT_TRUE(same_model("a", "b"));
  EXPECT_LT(json(on_two_ranks(kBake + std::string("c")))["relative_error"], 2 * alone);
}

TEST_F(ResumeTest, ASignalCheckpointsThePaperRecipeToo) {
  const std::string options = " --recipe paper --checkpoint-seconds 1000";
  const std::string bake = "lissom bake scene.toml --threads 1 --device cpu" + options + " -o ";
  json(bake + "a");
  EXPECT_EQ(disturb(bake + "b", R"(autoencoder", "step": 100)", "kill -INT $!"), 130);
  EXPECT_EQ(disturb(bake + "b", R"(integrator", "step": 300)", "kill -TERM $!"), 143);
  EXPECT_THAT(err, HasSubstr("stopped by SIGTERM"));
  json(bake + "b");
  EXPECT_THAT(err, HasSubstr("integrator  resumed at step"));
  EXPECT_TRUE(same_model("a", "b"));
}

TEST_F(ResumeTest, AnInterruptedFreshRunResumesWithOrWithoutTheFlag) {
  json(kBake + std::string("b"));
  const std::string model = read_file(folder / "b/model.lsm");
  for (const std::string again : {" --fresh", ""}) {
    std::filesystem::remove(folder / "b/metrics.jsonl");
    ASSERT_EQ(stop_midway(" --fresh"), 143);
    json(kBake + ("b" + again));
    EXPECT_THAT(err, HasSubstr("integrator  resumed at step")) << again;
    EXPECT_TRUE(read_file(folder / "b/model.lsm") == model);
  }
  std::filesystem::remove_all(folder / "b");
  ASSERT_EQ(stop_midway(), 143);
  json(kBake + std::string("b --fresh"));
  EXPECT_THAT(err, Not(HasSubstr("resumed")));
}

TEST_F(ResumeTest, ADraftInBetweenCostsAnInterruptedRunNothing) {
  json(kBake + std::string("a"));
  ASSERT_EQ(stop_midway(), 143);
  json(kBake + std::string("b --draft"));
  json(kBake + std::string("b"));
  EXPECT_THAT(err, HasSubstr("integrator  resumed at step"));
  EXPECT_TRUE(same_model("a", "b"));
  EXPECT_EQ(logged_values("b").back(), logged_values("a").back());
  for (const auto& file : std::filesystem::directory_iterator(folder / "b"))
    EXPECT_NE(file.path().extension(), ".lsc");
}

TEST_F(ResumeTest, AFullDiskAndADamagedCheckpointLeaveTheLastGoodState) {
  json(kBake + std::string("a"));
  ASSERT_EQ(stop_midway(), 143);
  const std::string sound = read_file(folder / "b/checkpoint.lsc");
  EXPECT_EQ(run(std::string("ulimit -f 20; ") + kBake + "b"), 1);
  EXPECT_THAT(err, HasSubstr("checkpoint.lsc: cannot be written"));
  EXPECT_TRUE(read_file(folder / "b/checkpoint.lsc") == sound);

  folder.write("b/checkpoint.lsc", sound.substr(0, sound.size() / 2));
  json(kBake + std::string("b"));
  EXPECT_THAT(err, HasSubstr("checkpoint.lsc: is cut short; resuming from the one before"));
  EXPECT_TRUE(same_model("a", "b"));

  folder.write("c/checkpoint.lsc", "rubbish");
  EXPECT_EQ(run(kBake + std::string("c")), 1);
  EXPECT_THAT(err, HasSubstr("--fresh"));
}

TEST_F(ResumeTest, OnlyTheStagesWhoseInputsChangedRunAgain) {
  const std::string train = std::string("lissom train scene.toml -o a") + kBrief;
  json(train);
  json(train);
  EXPECT_THAT(err, HasSubstr("up to date"));
  json(train + " --set train.noise=0.05");
  EXPECT_THAT(err, testing::AllOf(HasSubstr(" 0 frames simulated"), HasSubstr("integrator  done")));
  write_mesh(folder / "a.mesh", make_tail(3, 6));
  json(train + " --set train.noise=0.05");
  EXPECT_THAT(err, testing::AllOf(HasSubstr(" 0 reused"), HasSubstr("integrator  done")));
}

TEST_F(ResumeTest, ASecondRunInOneFolderIsRefused) {
  const FileLock first_run(folder / "a/.lock");
  first_run.lock();
  EXPECT_EQ(run(kBake + std::string("a")), 1);
  EXPECT_THAT(err, HasSubstr("another run is using this folder"));
}

TEST_F(ResumeTest, TwoRanksBakeAsWellAsOneAndOutliveADeadRank) {
  if (!std::filesystem::exists(program_folder() / "liblissom_mpi.so")) GTEST_SKIP() << "built without MPI";
  const nlohmann::json alone = json(kBake + std::string("one"));
  const nlohmann::json together = json(on_two_ranks(kBake + std::string("a")));
  EXPECT_EQ(together["training"]["ranks"], 2);
  EXPECT_LT(together["relative_error"], 0.06);
  EXPECT_NEAR(together["relative_error"], alone["relative_error"], 0.015);
  EXPECT_THAT(err, Not(HasSubstr(" 0 reused")));  // the other rank simulated those

  const std::string bake = on_two_ranks(kBake + std::string("b --rank-timeout 3"));
  EXPECT_NE(disturb(bake, R"(integrator", "step": 300)", "pkill -KILL -n -P $!"), 0);
  EXPECT_THAT(err, HasSubstr("signal 9"));
  // A frozen rank stands for a lost machine, which the launcher does not notice.
  EXPECT_NE(disturb(bake, R"(integrator", "step": 700)", "pkill -STOP -n -P $!"), 0);
  EXPECT_THAT(err, HasSubstr("no answer from another rank"));
  json(bake);
  EXPECT_TRUE(same_model("a", "b"));
}

TEST_F(ResumeTest, TwoUnlikeRanksMatchTwoLikeOnes) {
  if (!std::filesystem::exists(program_folder() / "liblissom_mpi.so")) GTEST_SKIP() << "built without MPI";
  folder.write("rank",
               "bake='lissom bake scene.toml --device cpu'\n"
               "if [ $OMPI_COMM_WORLD_RANK = 0 ]; then exec $bake --threads 1 $1; fi\n"
               "exec env MKL_CBWR=COMPATIBLE ATEN_CPU_CAPABILITY=default $bake --threads 3 $1 $2\n");
  double like = 0;
  double unlike = 0;
  for (int seed = 0; seed < 3; ++seed) {
    // With so small a latent, rounding moves the error by about 4%, and one flipped basis vector triples it.
    const std::string options = fmt::format("--seed {} --set train.latent=3", seed);
    like += json(on_two_ranks(fmt::format("{}a {}", kBake, options)))["relative_error"].get<double>();
    ASSERT_EQ(run(on_two_ranks(fmt::format("sh rank '-o b {}'", options))), 0) << err;
    unlike += parse_figures(read_file(folder / "b/report.json"))["relative_error"].get<double>();
  }
  EXPECT_NEAR(unlike, like, 0.1 * like);

  EXPECT_NE(run(on_two_ranks("sh rank '-o c' --seed=1")), 0);
  EXPECT_THAT(err, HasSubstr("rank 1 and rank 0 disagree on the scene"));
}

TEST_F(ResumeTest, ARunResumesInItsCheckpointsBasisOrWithoutOneInItsOwn) {
  json(kBake + std::string("a"));
  const std::vector<float> basis = read_model_data(folder / "a/trained.lsm").basis;
  ASSERT_EQ(stop_midway(), 143);
  Checkpoint checkpoint = parse_checkpoint(read_file(folder / "b/checkpoint.lsc"));

  checkpoint.common.at("basis").back() ^= '\x80';  // the sign of its last value
  folder.write("b/checkpoint.lsc", serialize_checkpoint(checkpoint));
  json(kBake + std::string("b"));
  EXPECT_EQ(read_model_data(folder / "b/trained.lsm").basis.back(), -basis.back());
  EXPECT_NE(basis.back(), 0);

  checkpoint.common.clear();  // as in version 1
  folder.write("c/checkpoint.lsc", serialize_checkpoint(checkpoint));
  json(kBake + std::string("c"));
  EXPECT_THAT(err, HasSubstr("integrator  resumed at step"));
  EXPECT_TRUE(same_model("a", "c"));
}

TEST_F(ResumeTest, ThePapersAutoencoderIsSharedByRunsThatDifferAfterIt) {
  const std::string bake =
      "lissom bake scene.toml --device cpu --recipe paper --set train.integrator_steps=100 -o ";
  const std::string changes =
      " --set train.integrator_seed=3 --set train.integrator_batch=8 --set train.noise=0";
  json(bake + "a");
  json(bake + "b --cache a/takes" + changes);
  EXPECT_THAT(err, HasSubstr("autoencoder resumed at step 300"));
  json(bake + "c" + changes);
  EXPECT_TRUE(same_model("b", "c"));
  json(bake + "d --cache a/takes" + changes + " --set train.integrator_seed=4");
  EXPECT_FALSE(same_model("b", "d"));
  json(bake + "e --cache a/takes --seed 1");
  EXPECT_THAT(err, Not(HasSubstr("resumed")));
}

TEST(CheckpointFile, EveryVersionOpensWhole) {
  for (const int version : {1, 2}) {
    const std::string bytes = read_file(fixture(fmt::format("checkpoint-v{}.lsc", version)));
    const Checkpoint checkpoint = parse_checkpoint(bytes);
    EXPECT_EQ(checkpoint.stages.at("autoencoder").now.step, 20);
    EXPECT_FALSE(checkpoint.stages.at("integrator").refreshed.weights.empty());
    EXPECT_EQ(checkpoint.common.contains("basis"), version > 1);
    EXPECT_TRUE(serialize_checkpoint(checkpoint).substr(kArchiveHeaderBytes) ==
                bytes.substr(kArchiveHeaderBytes));
  }
}

}  // namespace
}  // namespace lissom
