// No command destroys a user's file or work, and none hides a failure to write.

#include <numbers>

#include "host/base/file_lock.h"
#include "host/outfit/outfit.h"
#include "tests/support/character.h"
#include "tests/support/small_bake.h"

namespace lissom {
namespace {

using testing::HasSubstr;
using testing::Not;

class NothingLostTest : public SmallBakeFixture {
 protected:
  bool has(const std::string& name) { return std::filesystem::exists(folder / name); }
  void expect_refused(const std::string& line, const std::string& file, const std::string& cause) {
    const std::string before = read_file(folder / file);
    EXPECT_EQ(run(line), 1) << line;
    EXPECT_THAT(err, HasSubstr(cause)) << line;
    EXPECT_TRUE(read_file(folder / file) == before) << line;
  }

  const std::string bake = std::string("lissom bake -o a") + kBrief;
};

TEST_F(NothingLostTest, AnExampleReplacesNoOtherFile) {
  expect_refused("lissom example tail -o .", "scene.toml", "scene.toml: is not the example's own");
  EXPECT_FALSE(has("play.csv"));
  json("lissom example tail -o . --force");
  EXPECT_THAT(read_file(folder / "scene.toml"), HasSubstr("tail.mesh"));
  run("rm play.csv");
  json("lissom example tail -o .");
  EXPECT_TRUE(has("play.csv"));
}

TEST_F(NothingLostTest, TheDemoKeepsAnEditedScene) {
  folder.write("root/scripts/build", "#!/bin/sh\n");
  for (const std::string name : {"lissom", "lissom-run"})
    folder.write("root/build/bin/" + name, "#!/bin/sh\necho \"$*\"\n");
  folder.write("root/out/demo/scene.toml", "edited");
  ASSERT_EQ(
      run(fmt::format("cp '{0}/demo' '{0}/common.sh' root/scripts && chmod -R +x root && root/scripts/demo",
                      script("").string())),
      0);
  EXPECT_THAT(out, testing::AllOf(HasSubstr("example character"), Not(HasSubstr("example tail")),
                                  HasSubstr("bake out/demo/scene.toml")));
}

TEST_F(NothingLostTest, NoCommandReplacesAnInputUnderAnyName) {
  folder.write(
      "flap.obj",
      "mtllib flap.mtl\nv 0 0 0\nv 0.1 0 0\nv 0 -0.1 0\nv 0.1 -0.1 0\nusemtl red\nf 1 2 3\nf 2 4 3\n");
  folder.write("flap.mtl", "# mine\nnewmtl red\nKd 1 0 0\n");
  folder.write("flap.toml",
               "[mesh]\nfile = 'flap.obj'\n[material]\nyoung = 1e5\nthickness = 0.005\n[attach]\ntop = 0.1\n"
               "[motion]\ntrain = ['train.csv']\n");
  for (const char* name : {"m.csv", "train.csv"}) folder.write(name, "t,x,y,z\n0,0,0,0\n1,0.1,0,0\n");
  folder.write("m.lsm", read_file(fixture("solid-v1.lsm")));
  folder.write("clips.glb", read_file(fixture("cases/clip.vrma")));
  run("mkdir sub && ln -s . here && ln -s m.csv link.csv");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"lissom animate flap.toml --motion m.csv -o flap.obj", "flap.mtl"},
      {"lissom animate flap.toml --motion clips.glb --joint hips -o clips.glb", "clips.glb"},
      {"lissom motion m.csv -o sub/../m.csv", "m.csv"},
      {"lissom motion link.csv -o \"$PWD/m.csv\"", "m.csv"},
      {"lissom preview flap.toml -o here/flap.toml", "flap.toml"},
      {"lissom preview flap.toml -o flap.mtl", "flap.mtl"},
      {"lissom simulate flap.toml --motion m.csv -o train.csv", "train.csv"},
      {"lissom init flap.obj --force -o flap.obj", "flap.obj"},
      {"lissom-run m.lsm --motion m.csv -o ./m.lsm", "m.lsm"},
      {"lissom-run m.lsm --motion link.csv -o m.csv", "m.csv"}};
  for (const auto& [line, file] : cases) expect_refused(line, file, "is an input of this command");
  for (int twice = 0; twice < 2; ++twice) json("lissom animate flap.toml --motion m.csv -o sub/flap.obj");
}

TEST_F(NothingLostTest, AFinishedModelIsReplacedOnlyByItsOwnScenesNextBake) {
  json(bake + " scene.toml --draft");
  json(bake + " scene.toml");
  expect_refused(bake + " scene.toml --draft", "a/model.lsm", "a draft would replace");
  run("cp scene.toml other.toml");
  json(bake + " other.toml");  // the same model
  expect_refused(bake + " other.toml --set material.young=2e5", "a/trained.lsm",
                 "the finished model of scene.toml");
  expect_refused("lissom train other.toml -o a", "a/trained.lsm", "the finished model of scene.toml");
  json("cd a && lissom bake ../scene.toml -o . --set material.young=2e5" + std::string(kBrief));

  run("rm scene.toml && lissom example cloth -o cloth");
  expect_refused(bake + " cloth/scene.toml", "a/model.lsm", "another mesh");
  json(bake + " other.toml --draft --force");
}

TEST_F(NothingLostTest, ANewModelLeavesNoFileOfTheOldOne) {
  json(bake + " scene.toml --onnx");
  json(bake + " scene.toml");
  EXPECT_TRUE(has("a/model.onnx"));
  folder.write("a/model.glb", "a rigid driver's bake writes none");
  json("lissom train scene.toml -o a --seed 1" + std::string(kBrief));
  json("lissom export scene.toml -o a" + std::string(kBrief));
  EXPECT_THAT(err, HasSubstr("model.onnx is removed"));
  for (const char* name : {"a/model.onnx", "a/report.json", "a/report.html"}) EXPECT_FALSE(has(name)) << name;
  EXPECT_TRUE(has("a/model.glb"));
}

TEST_F(NothingLostTest, AResultThatCannotBePrintedIsAFailure) {
  for (const std::string line : {"lissom inspect a.mesh --json", "lissom inspect a.mesh", "lissom --help",
                                 "lissom-run m.lsm --bench"}) {
    folder.write("m.lsm", read_file(fixture("solid-v1.lsm")));
    EXPECT_EQ(run(line + " >/dev/full"), 1) << line;
    EXPECT_THAT(err, HasSubstr("standard output cannot be written: No space left")) << line;
  }
}

TEST_F(NothingLostTest, AKilledBakesPartialFilesGoAndALiveOnesStay) {
  for (const char* name : {"a/takes/1.lst.partial-7", "a/takes/2.lst.partial-7", "a/model.onnx.partial-7",
                           "a/takes/mine.partial-7"})
    folder.write(name, "");
  const FileLock writer(folder / "a/takes/2.lst.lock");
  writer.lock();
  json(bake + " scene.toml");
  run("find a -name '*.partial-*' | sort");
  EXPECT_EQ(out, "a/takes/2.lst.partial-7\na/takes/mine.partial-7\n");
}

TEST_F(NothingLostTest, AFarmStopsAtAnEditThatAChangedPartWouldLose) {
  // Only the scenes matter here, so each bake fails at once.
  const auto farm_on = [&](const std::string& version) {
    write_character(folder / "a.glb", [&](nlohmann::json& gltf) { gltf["asset"]["generator"] = version; });
    run("lissom farm farm.toml");
    return json("lissom farm farm.toml --status")["jobs"][0].value("error", "");
  };
  folder.write("farm.toml",
               "retries = 0\nset.train.stop = 1\n[[character]]\nfile = 'a.glb'\nparts = ['Hair']\n");
  EXPECT_THAT(farm_on("1"), HasSubstr("'stop'"));
  EXPECT_THAT(farm_on("2"), HasSubstr("'stop'"));
  run("cd farm.farm/scenes/a-Hair && echo '# mine' >>$(ls -t ????????.toml | head -1)");
  for (int twice = 0; twice < 2; ++twice) EXPECT_THAT(farm_on("3"), HasSubstr("may hold your edits"));
  run("cd farm.farm/scenes/a-Hair && cp $(grep -l mine *.toml) $(ls -t *.guess.toml | head -1 | sed "
      "s/.guess//)");
  EXPECT_THAT(farm_on("3"), HasSubstr("'stop'"));
}

class GarmentOrderTest : public NothingLostTest {
 protected:
  GarmentOrderTest() { write_character(folder / "a.glb"); }

  /// A tube round the hips, with its vertices from the waist down or from the hem up.
  void write_skirt(bool from_hem) {
    Mesh skirt;
    add_triangle_grid(skirt, {17, 6}, [&](const Eigen::Vector3d& p) {
      const double down = from_hem ? 1 - p.y() : p.y(), radius = 0.2 + 0.1 * down;
      const double angle = 2 * std::numbers::pi * p.x();
      return Eigen::Vector3d(radius * std::cos(angle), 1 - 0.3 * down, radius * std::sin(angle));
    });
    write_mesh(folder / "skirt.obj", skirt);
  }
  std::vector<double> held_heights(const std::vector<std::string>& overrides = {}) {
    const Outfit outfit = load_outfit(read_scene(folder / "skirt.toml", overrides),
                                      {.on_notice = [&](const Notice& notice) { told += notice.text; }});
    std::vector<double> heights;
    for (int v = 0; v < std::ssize(outfit.held); ++v) {
      if (outfit.held[v]) heights.push_back(outfit.part.mesh.positions(1, v));
    }
    return heights;
  }
  static auto ring_at(double height) {
    return testing::AllOf(testing::SizeIs(17), testing::Each(testing::DoubleNear(height, 0.01)));
  }

  std::string told;
};

TEST_F(GarmentOrderTest, TheWaistIsHeldInAnyOrderOfVertices) {
  write_skirt(false);
  json("lissom init skirt.obj --on a.glb -o skirt.toml");
  EXPECT_THAT(held_heights(), ring_at(1));
  write_skirt(true);
  EXPECT_THAT(held_heights(), ring_at(1));
}

TEST_F(GarmentOrderTest, AStoredGuessIsFoundAnewOnceItIsWrongAndAUsersListIsKept) {
  const std::string start = "[mesh]\nfile = 'skirt.obj'\n[character]\nfile = 'a.glb'\n[attach]\n";
  const std::string list = "vertices = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]";
  folder.write("skirt.toml",
               start + "# They follow the skin. Without this key they are found anew.\n" + list);
  write_skirt(false);
  EXPECT_THAT(held_heights(), ring_at(1));
  EXPECT_THAT(told, Not(HasSubstr("found anew")));
  write_skirt(true);
  EXPECT_THAT(held_heights(), ring_at(1));
  EXPECT_THAT(told, HasSubstr("found anew"));
  EXPECT_THAT(held_heights({"attach." + list}), ring_at(0.7));
  folder.write("skirt.toml", start + list);
  EXPECT_THAT(held_heights(), ring_at(0.7));
}

TEST_F(GarmentOrderTest, AFarmGivesAChangedGarmentANewScene) {
  folder.write("farm.toml",
               "retries = 0\nset.train.stop = 1\n[[character]]\nfile = 'a.glb'\ngarments = ['skirt.obj']\n");
  for (const bool from_hem : {false, true}) {
    write_skirt(from_hem);
    run("lissom farm farm.toml");
  }
  run("ls farm.farm/scenes/a-skirt/????????.toml | wc -l");
  EXPECT_EQ(out, "2\n");
}

}  // namespace
}  // namespace lissom
