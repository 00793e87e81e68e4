// Everything in released-surface.json and bake-v1 came from a released build. Add to them; never edit or
// remove an entry.

#include "deploy/io/text.h"
#include "host/scene/scene.h"
#include "tests/support/command.h"

namespace lissom {
namespace {

using testing::AllOf;
using testing::HasSubstr;

class ReleasedSurfaceTest : public CommandFixture {
 protected:
  ReleasedSurfaceTest() {
    std::filesystem::copy(fixture("bake-v1"), folder / "", std::filesystem::copy_options::recursive);
  }

  static std::vector<std::string> listed(const nlohmann::json& text) {
    const std::vector<std::string_view> names = words(text.get_ref<const std::string&>());
    return {names.begin(), names.end()};
  }
  nlohmann::json stored(const std::string& name) { return nlohmann::json::parse(read_file(folder / name)); }

  nlohmann::json surface = nlohmann::json::parse(read_file(fixture("released-surface.json")));
};

TEST_F(ReleasedSurfaceTest, EveryCommandTakesItsFlags) {
  for (const auto& [command, flags] : surface["flags"].items()) {
    ASSERT_EQ(run(command + " --help"), 0) << command;
    EXPECT_THAT(out, HasSubstr("Usage: " + command + " "));
    for (const std::string& flag : listed(flags))
      EXPECT_THAT(out, testing::ContainsRegex("(\n  |,)" + flag + "[ ,]")) << command;
  }
}

TEST_F(ReleasedSurfaceTest, EveryExampleAndScriptIsThere) {
  run("lissom example --help");
  for (const std::string& name : listed(surface["examples"]))
    EXPECT_THAT(out, testing::ContainsRegex("[{,]" + name + "[,}]"));
  for (const std::string& name : listed(surface["scripts"]))
    EXPECT_TRUE(std::filesystem::exists(script(name))) << name;
}

TEST_F(ReleasedSurfaceTest, EverySceneKeyIsRead) {
  const auto path = folder.write("bare.toml", "[mesh]\nfile = 'flap.obj'\n[material]\nyoung = 1e5\n");
  for (const std::string line : surface["scene_keys"]) EXPECT_NO_THROW(read_scene(path, {line})) << line;
}

TEST_F(ReleasedSurfaceTest, EveryResultHasItsKeys) {
  for (const nlohmann::json& expected : surface["results"]) {
    const std::string command = expected["command"];
    ASSERT_EQ(run(command), 0) << command << err;
    const nlohmann::json result = nlohmann::json::parse(out);
    for (const std::string& key : listed(expected["keys"]))
      EXPECT_TRUE(result.contains(nlohmann::json::json_pointer(key))) << key << " of " << command;
  }
}

TEST_F(ReleasedSurfaceTest, AFinishedBakeEvaluatesAsItDidWithTheUpgradeKeys) {
  const nlohmann::json before = stored("finished/report.json");
  EXPECT_NEAR(json(std::string("lissom eval scene.toml -o finished") + kPaperPhysics)["relative_error"],
              before["relative_error"], 1e-3);
}

TEST_F(ReleasedSurfaceTest, TakesThatNoLongerFitAreLeftInPlace) {
  const nlohmann::json before = stored("finished/report.json");
  const nlohmann::json report = json(std::string("lissom bake scene.toml -o finished") + kPaperPhysics);
  EXPECT_THAT(err, HasSubstr("are left in place, and new ones are simulated"));
  EXPECT_NEAR(report["relative_error"], before["relative_error"], 0.05);
  for (const auto& take : std::filesystem::directory_iterator(fixture("bake-v1/finished/takes")))
    EXPECT_TRUE(read_file(take) == read_file(folder / "finished/takes" / take.path().filename()));
}

TEST_F(ReleasedSurfaceTest, ACheckpointThatNoLongerFitsIsLeftInPlace) {
  json("lissom bake scene.toml -o stopped --set train.integrator_steps=100");
  EXPECT_THAT(err, AllOf(HasSubstr("checkpoint.lsc is of other inputs; it is left in place"),
                         testing::Not(HasSubstr("resumed"))));
  EXPECT_TRUE(read_file(folder / "stopped/checkpoint.lsc") ==
              read_file(fixture("bake-v1/stopped/checkpoint.lsc")));
}

TEST_F(ReleasedSurfaceTest, AModelWithoutAStampIsStillCheckedAgainstItsScene) {
  for (const char* change : {"mesh.scale=2", "attach.top=0.7", "simulation.gravity=[0,-1,0]"}) {
    EXPECT_EQ(run(std::string("lissom export scene.toml -o finished --set ") + change), 1) << change;
    EXPECT_THAT(err, HasSubstr("was trained for another"));
  }
}

}  // namespace
}  // namespace lissom
