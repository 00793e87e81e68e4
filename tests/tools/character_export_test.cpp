// An exported character differs from its source only in what Lissom adds.

#include <regex>

#include "host/mesh/glb_writer.h"
#include "host/rig/character.h"
#include "tests/support/character.h"
#include "tests/support/command.h"
#include "tests/support/gltf_rules.h"

namespace lissom {
namespace {

using Gltf = nlohmann::json;
using testing::IsEmpty;

constexpr int kBodyNode = 17, kSkirtNode = 18;

class CharacterExportTest : public CommandFixture {
 protected:
  /// The example, in which each mesh has normals, tangents, UVs and a morph target that a clip and an
  /// expression drive. `extensions` are merged into a VRM 1.0's.
  void write_avatar(const std::string& extensions = "{}") {
    write_character(folder / "a.vrm");
    const GltfFile plain(folder / "a.vrm");
    GlbWriter glb(plain);
    for (Gltf& mesh : glb.json["meshes"]) {
      Gltf& primitive = mesh["primitives"][0];
      const Eigen::Matrix3Xf x = plain.values(primitive["attributes"]["POSITION"], 3).cast<float>();
      const auto attribute = [&](const Eigen::MatrixXf& values) { return glb.add_floats(values, 34962); };
      primitive["attributes"].update(
          {{"NORMAL", attribute(x.colwise().normalized())},
           {"TANGENT", attribute(Eigen::Vector4f(1, 0, 0, -1).replicate(1, x.cols()))},
           {"TEXCOORD_0", attribute(x.topRows<2>())},
           {"_HEAT", attribute(x.row(2))}});
      primitive["targets"] = {{{"POSITION", attribute(0.01F * x)}}};
      mesh.update({{"weights", {0.25}}, {"extras", {{"targetNames", {"Puff"}}, {"notes", Gltf::array()}}}});
    }
    Gltf clip{{"name", "Puffing"}};
    for (const int node : {kBodyNode, kSkirtNode})
      clip["channels"].push_back({{"sampler", 0}, {"target", {{"node", node}, {"path", "weights"}}}});
    clip["samplers"] = {{{"input", glb.add_floats(Eigen::RowVector2f(0, 1), 0)},
                         {"output", glb.add_floats(Eigen::RowVector2f(0, 0.75F), 0)}}};
    glb.append("animations", clip);
    glb.append("scenes", {{"name", "Second"}, {"nodes", {kBodyNode}}});
    glb.append("nodes", Gltf::object());
    glb.json["asset"].update({{"generator", "Another tool"}, {"copyright", "Somebody"}});
    glb.json["extensions"] = Gltf::parse(R"({
      "VRMC_vrm": {"firstPerson": {"meshAnnotations": [{"node": 17, "type": "thirdPersonOnly"}]},
                   "expressions": {"preset": {"neutral": {}, "happy": {"morphTargetBinds": [
                     {"node": 17, "index": 0, "weight": 1}, {"node": 18, "index": 0, "weight": 1}]}}}},
      "VRM_of_another_tool": {"lists": [[], {}, null, [[]]], "big": 9007199254740993}})");
    glb.json["extensions"].merge_patch(Gltf::parse(extensions));
    glb.write(folder / "a.vrm");
  }

  /// Each change from one file's JSON to the other's that is no addition to a list of data, and that
  /// `allowed` does not match. What the first one's buffer views hold must not change either.
  std::vector<std::string> changes(const std::string& from, const std::string& to,
                                   const std::string& allowed) {
    const CheckedGlb before(folder / from), after(folder / to);
    const std::regex usual("add /(accessors|bufferViews)/-|replace /buffers/0/byteLength|" + allowed);
    std::vector<std::string> found;
    for (const Gltf& change : Gltf::diff(before.json, after.json)) {
      const std::string line = change["op"].get<std::string>() + " " + change["path"].get<std::string>();
      if (!std::regex_match(line, usual)) found.push_back(line);
    }
    for (size_t view = 0; view < before.json["bufferViews"].size(); ++view) {
      if (before.view(view) != after.view(view)) found.push_back(fmt::format("view {}", view));
    }
    return found;
  }

  void draft(const std::string& choice, const std::string& file = "a.vrm") {
    ASSERT_EQ(run(fmt::format("lissom init {} -o a.toml --force {}", file, choice)), 0) << err;
    unvalidated("lissom bake a.toml -o . --draft");
  }
  void animate(const std::string& choice, const std::string& file = "a.vrm",
               const std::string& output = "b.vrm") {
    ASSERT_EQ(run(fmt::format("lissom init {} -o a.toml --force {}", file, choice)), 0) << err;
    json("lissom animate a.toml --seconds 0.3 -o " + output);
  }
  static Eigen::MatrixXd values(const CheckedGlb& glb, int node, const std::string& path) {
    return glb.values(glb.json["meshes"][glb.json["nodes"][node]["mesh"].get<size_t>()]["primitives"][0].at(
        Gltf::json_pointer(path)));
  }
};

TEST_F(CharacterExportTest, AWholeMeshGainsTargetsOrBonesAndNothingElseChanges) {
  write_avatar();
  draft("--part Skirt");
  const std::string reshaped =
      "replace /meshes/1/primitives/0/attributes/(POSITION|NORMAL|TANGENT|JOINTS_0|WEIGHTS_0)|";
  EXPECT_THAT(changes("a.vrm", "model.vrm",
                      reshaped + "add /meshes/1/(primitives/0/targets|weights|extras/targetNames)/-|"
                                 "add /animations/0/samplers/-|replace /animations/0/channels/1/sampler"),
              IsEmpty());
  EXPECT_THAT(changes("a.vrm", "model-bones.vrm",
                      reshaped + "add /(nodes|skins|nodes/0/children)/-|replace /nodes/18/skin"),
              IsEmpty());
  EXPECT_EQ(read_file(folder / "model.vrm"), read_file(folder / "model.glb"));

  const CheckedGlb before(folder / "a.vrm"), after(folder / "model.vrm");
  EXPECT_THAT(after.broken_rules(), IsEmpty());
  EXPECT_EQ(after.json["meshes"][1]["extras"]["targetNames"][1], "Lissom_000");
  for (const char* path : {"/attributes/POSITION", "/attributes/WEIGHTS_0"})  // of the attached top row
    EXPECT_LT((values(after, kSkirtNode, path) - values(before, kSkirtNode, path)).leftCols(49).norm(), 1e-6)
        << path;
  for (const char* path : {"/attributes/NORMAL", "/attributes/TANGENT"}) {  // the artist's, turned a little
    const Eigen::MatrixXd products =
        values(after, kSkirtNode, path).cwiseProduct(values(before, kSkirtNode, path));
    EXPECT_GT(products.topRows(3).colwise().sum().mean(), 0.8) << path;
  }
  const Eigen::MatrixXd keys = after.values(after.json["animations"][0]["samplers"][1]["output"]);
  EXPECT_EQ(keys(keys.size() / 2), 0.75);
  EXPECT_EQ(keys.sum(), 0.75);
}

TEST_F(CharacterExportTest, AShareOfAMeshKeepsItsTargetsAndWhatNamesThem) {
  write_avatar();
  draft("--bones leftLowerArm");
  EXPECT_THAT(
      changes(
          "a.vrm", "model.vrm",
          "replace /meshes/0/primitives/0/indices|add "
          "/(nodes|meshes|scenes/0/nodes|animations/0/(samplers|channels))/-|"
          "add "
          "/extensions/VRMC_vrm/(firstPerson/meshAnnotations|expressions/preset/happy/morphTargetBinds)/-"),
      IsEmpty());
  const CheckedGlb after(folder / "model.vrm");
  EXPECT_THAT(after.broken_rules(), IsEmpty());
  const int piece = static_cast<int>(after.json["nodes"].size()) - 1;
  const Gltf& vrm = after.json["extensions"]["VRMC_vrm"];
  EXPECT_EQ(vrm["firstPerson"]["meshAnnotations"].back(),
            Gltf({{"node", piece}, {"type", "thirdPersonOnly"}}));
  EXPECT_EQ(vrm["expressions"]["preset"]["happy"]["morphTargetBinds"].back(),
            Gltf({{"node", piece}, {"index", 0}, {"weight", 1}}));
  const Eigen::MatrixXd target = values(after, piece, "/targets/0/POSITION");
  EXPECT_LT((target.topRows(2) - 0.01 * values(after, piece, "/attributes/TEXCOORD_0")).norm(), 1e-6);
  EXPECT_LT((target.row(2) - 0.01 * values(after, piece, "/attributes/_HEAT")).norm(), 1e-6);
  EXPECT_EQ(json("lissom inspect model.vrm")["triangles"], json("lissom inspect a.vrm")["triangles"]);
}

TEST_F(CharacterExportTest, TargetsThatOnlyAPrimitiveNamesKeepTheirNames) {
  write_avatar();
  GlbWriter glb(GltfFile(folder / "a.vrm"));
  glb.json["meshes"][1]["primitives"][0]["extras"] = glb.json["meshes"][1]["extras"];
  glb.json["meshes"][1].erase("extras");
  glb.write(folder / "a.vrm");
  animate("--part Skirt");
  const Gltf mesh = CheckedGlb(folder / "b.vrm").json["meshes"][1];
  EXPECT_EQ(mesh["extras"]["targetNames"][0], "Puff");
  EXPECT_EQ(mesh["extras"]["targetNames"], mesh["primitives"][0]["extras"]["targetNames"]);
}

TEST_F(CharacterExportTest, TheSpringsThatLissomDrivesAreTakenOut) {
  const std::string springs = R"({"VRMC_springBone": {"colliderGroups": [{"colliders": []}], "springs": [
    {"name": "all", "joints": [{"node": 6}, {"node": 7}]}, {"name": "other", "joints": [{"node": 12}, {"node": 13}]},
    {"name": "end", "joints": [{"node": 5}, {"node": 6}, {"node": 7}]}]}})";
  write_avatar(springs);
  animate("--bones leftLowerArm");
  EXPECT_EQ(CheckedGlb(folder / "b.vrm").json["extensions"]["VRMC_springBone"],
            Gltf::parse(R"({"colliderGroups": [{"colliders": []}],
    "springs": [{"name": "other", "joints": [{"node": 12}, {"node": 13}]}, {"name": "end", "joints": [{"node": 5}, {"node": 6}]}]})"));

  write_avatar(R"({"VRMC_vrm": null, "VRM": {
    "blendShapeMaster": {"blendShapeGroups": [{"binds": [{"mesh": 0, "index": 0, "weight": 100}]}, {"binds": []}]},
    "secondaryAnimation": {"boneGroups": [{"bones": [6]}, {"bones": [2, -1]}, {"bones": []}]}}})");
  animate("--bones leftLowerArm");
  const Gltf old = CheckedGlb(folder / "b.vrm").json["extensions"]["VRM"];
  EXPECT_EQ(old["secondaryAnimation"]["boneGroups"],
            Gltf::parse(R"([{"bones": [3, 11, -1]}, {"bones": []}])"));
  EXPECT_EQ(old["blendShapeMaster"]["blendShapeGroups"][0]["binds"].at(1),
            Gltf({{"mesh", 3}, {"index", 0}, {"weight", 100}}));
}

TEST_F(CharacterExportTest, AnAvatarsEmptyListsAndExpressionsComeBack) {
  std::filesystem::copy(fixture("rigs/expressions.vrm"), folder / "a.vrm");
  animate("--part Skirt", "a.vrm", "b.glb");
  EXPECT_THAT(changes("a.vrm", "b.glb",
                      "add /(animations|meshes/1/(weights|extras|primitives/0/targets/-))|"
                      "replace /meshes/1/primitives/0/attributes/(POSITION|JOINTS_0|WEIGHTS_0)"),
              IsEmpty());
}

TEST_F(CharacterExportTest, AUsersOwnModelVrmIsNeitherReplacedNorRemoved) {
  write_avatar();
  std::filesystem::copy(folder / "a.vrm", folder / "model.vrm");
  draft("--part Skirt");
  EXPECT_THAT(err, testing::HasSubstr("model.vrm is not from a bake"));
  unvalidated("lissom bake a.toml -o . --draft --set material.damping=0.1");
  EXPECT_EQ(read_file(folder / "model.vrm"), read_file(folder / "a.vrm"));
  EXPECT_EQ(read_file(folder / "model-bones.vrm"), read_file(folder / "model-bones.glb"));
}

TEST_F(CharacterExportTest, EachOfTheModelsJointsIsTheOnlyNodeOfItsName) {
  GlbWriter glb((GltfFile(fixture("rigs/same_joint_name.glb"))));
  glb.json["nodes"][kBodyNode]["name"] = "hips";
  glb.write(folder / "a.glb");
  draft("--part Skirt", "a.glb");
  const Gltf joints = json("lissom inspect model.lsm")["joints"];
  EXPECT_EQ(std::ranges::count(joints, "leftLowerLeg#15", [](const Gltf& joint) { return joint["name"]; }),
            1);
  for (const char* file : {"model.glb", "model-bones.glb"}) {
    const Gltf nodes = CheckedGlb(folder / file).json["nodes"];
    for (const Gltf& joint : joints)
      EXPECT_EQ(std::ranges::count(nodes, joint["name"], [](const Gltf& node) { return node["name"]; }), 1)
          << joint;
    EXPECT_EQ(nodes[0]["name"], "hips");
  }
  EXPECT_EQ(run("lissom animate a.toml -o b.vrm"), 1);
  EXPECT_THAT(err, testing::HasSubstr("if the character is a VRM"));
}

TEST_F(CharacterExportTest, GeneratedBonesHaveTheSizeOfARigInCentimetres) {
  std::filesystem::copy(fixture("rigs/blend_shape_on.fbx"), folder / "a.fbx");
  draft("--part Skirt", "a.fbx");
  const Gltf bone = CheckedGlb(folder / "model-bones.glb").json["nodes"].back();
  EXPECT_THAT(bone["name"].get<std::string>(), testing::StartsWith("Lissom_"));
  EXPECT_THAT(bone["scale"].get<std::vector<double>>(), testing::Each(testing::DoubleNear(1, 1e-6)));
}

TEST_F(CharacterExportTest, AnFbxKeepsItsMeshesWeightsAndBlendShapes) {
  std::filesystem::copy(fixture("rigs/blend_shape_on.fbx"), folder / "a.fbx");
  animate("--bones mixamorig:LeftLeg", "a.fbx", "b.glb");
  const CheckedGlb after(folder / "b.glb");
  EXPECT_THAT(after.broken_rules(), IsEmpty());
  EXPECT_EQ(after.json["meshes"][1]["extras"]["targetNames"], Gltf({"Fit"}));
  EXPECT_EQ(after.json["meshes"][1]["weights"], Gltf({1.0}));
  const Character source = make_character(read_rig_file(folder / "a.fbx")),
                  copy = make_character(read_rig_file(folder / "b.glb"));
  const Part &skirt = source.parts.at(1), &same = copy.parts.at(1);
  EXPECT_EQ(same.mesh.triangles, skirt.mesh.triangles);
  EXPECT_LT((same.mesh.positions - skirt.mesh.positions).norm(), 1e-5);
  EXPECT_LT(
      (Eigen::MatrixXd(same.weights).topRows(skirt.weights.rows()) - Eigen::MatrixXd(skirt.weights)).norm(),
      1e-5);
}

}  // namespace
}  // namespace lissom
