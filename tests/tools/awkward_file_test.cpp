// Small files of kinds that readers commonly get wrong, through the commands.

#include <sstream>

#include "deploy/io/pose_file.h"
#include "tests/support/command.h"
#include "tests/support/gltf_rules.h"

namespace lissom {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

class AwkwardFileTest : public CommandFixture {
 protected:
  void SetUp() override { std::filesystem::copy(fixture("cases"), folder / ""); }

  static auto close_to(const std::vector<double>& values) {
    return testing::Pointwise(testing::DoubleNear(1e-3), values);
  }
  static std::vector<double> listed(const Eigen::MatrixXd& values) {
    return {values.data(), values.data() + values.size()};
  }
  Clip converted(const std::string& arguments) {
    EXPECT_EQ(run("lissom motion " + arguments + " -o out.csv"), 0) << err;
    const PoseTrack track = read_pose_file(folder / "out.csv");
    return {track.poses.begin(), track.poses.end()};
  }
  CheckedGlb exported(const std::string& mesh) {
    EXPECT_EQ(
        run("lissom animate export.toml --set 'mesh.file=\"" + mesh + "\"' --motion nudge.csv -o out.glb"), 0)
        << err;
    CheckedGlb glb(folder / "out.glb");
    EXPECT_THAT(glb.broken_rules(), IsEmpty()) << mesh;
    return glb;
  }
  static Eigen::MatrixXd attribute(const CheckedGlb& glb, const std::string& name) {
    return glb.values(glb.json["meshes"][0]["primitives"][0]["attributes"].at(name));
  }
  nlohmann::json edited(const std::string& name) { return nlohmann::json::parse(read_file(folder / name)); }
};

TEST_F(AwkwardFileTest, MeshesHaveTheirSize) {
  struct Case {
    const char* file;
    int vertices = 4, elements = 2;
    std::vector<double> max{0.4, 0.4, 0};
  };
  for (const auto& [file, vertices, elements, max] :
       std::vector<Case>{{"skin_posed_first_joint.gltf"},
                         {"skin_unweighted_first_joint.gltf"},
                         {"morph_default_weight.gltf", 4, 2, {0.4, 0.6, 0}},
                         {"instanced.gltf", 12, 6, {2.4, 0.4, 0}},
                         {"meshopt_khr.glb"},
                         {"draco_only_listed.gltf"},
                         {"plus_in_uri.gltf"},
                         {"avatar.vrm"},
                         {"joined_header.off"},
                         {"homogeneous.off"},
                         {"comments_first.msh", 4, 1, {0.4, 0.4, 0.4}},
                         {"triangles_p2.mesh", 6, 1},
                         {"tristrips.ply"},
                         {"polydata.vtp"}}) {
    SCOPED_TRACE(file);
    const nlohmann::json facts = json(std::string("lissom inspect ") + file);
    EXPECT_EQ(facts["vertices"], vertices);
    EXPECT_EQ(facts.value("tets", 0) + facts.value("triangles", 0), elements);
    EXPECT_THAT(facts["min"].get<std::vector<double>>(), close_to({0, 0, 0}));
    EXPECT_THAT(facts["max"].get<std::vector<double>>(), close_to(max));
    EXPECT_THAT(facts.dump(), testing::Not(HasSubstr("in no element")));
  }
}

TEST_F(AwkwardFileTest, ACountBelowTheDataIsNoted) {
  for (const auto& [file, note] :
       {std::pair{"short_count.off", "short_count.off holds more faces than its count of 1"},
        {"short_count.ply", "holds more faces than its count of 1"},
        {"short_count.mesh", "holds more tetrahedra than its count of 1"},
        {"short_count.node", "short_count.ele holds more tetrahedra than its count of 1"}})
    EXPECT_THAT(json(std::string("lissom inspect ") + file)["notes"].dump(), HasSubstr(note));
}

TEST_F(AwkwardFileTest, RefusalsNameTheirCause) {
  for (const auto& [line, cause] :
       {std::pair{"inspect indefinite.obj",
                  "indefinite.obj:3: expected a coordinate, but 'nan' is not a finite number"},
        {"motion euler.csv -o out.csv",
         "'rot_x', 'rot_y' and 'rot_z' look like Euler angles, but a rotation must be a quaternion"}}) {
    EXPECT_EQ(run(std::string("lissom ") + line), 1);
    EXPECT_THAT(err, HasSubstr(cause));
  }
}

TEST_F(AwkwardFileTest, AnLfsPointerIsNamedWhereverAFileIsOpened) {
  const std::string pointer = "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n";
  for (const char* name : {"p.fbx", "p.obj", "p.vtk", "p.hair", "p.lsm", "p.csv", "p.bvh", "p.toml",
                           "short_count.ele", "hat+scarf.bin"})
    folder.write(name, pointer);
  for (const std::string line :
       {"lissom inspect lfs_pointer.glb", "lissom inspect p.fbx", "lissom init p.obj", "lissom inspect p.vtk",
        "lissom inspect p.hair", "lissom inspect p.lsm", "lissom-run p.lsm --bench",
        "lissom motion p.csv -o o.csv", "lissom motion p.bvh -o o.csv", "lissom preview p.toml",
        "lissom farm p.toml", "lissom inspect short_count.node", "lissom inspect plus_in_uri.gltf"}) {
    EXPECT_EQ(run(line), 1) << line;
    EXPECT_THAT(err, HasSubstr("is a Git LFS pointer")) << line;
  }
  folder.write("red.webp", pointer);
  EXPECT_THAT(json("lissom inspect webp_texture.gltf")["notes"].dump(),
              HasSubstr("red.webp: is a Git LFS pointer"));
}

TEST_F(AwkwardFileTest, InitUsesADeclaredUnitAndUpAxisAndNotesAGuess) {
  for (const auto& [file, size, keys] : {std::tuple{"banner_4m.gltf", 4.123, "scale = 1 "},
                                         {"inches.fbx", 1.437, "scale = 0.0254 "},
                                         {"z_up.fbx", 0.6403, "rotate = [-90, 0, 0]"}}) {
    const nlohmann::json result = json(fmt::format("lissom init {} -o out.toml --force", file));
    EXPECT_NEAR(result["object_size_m"], size, 1e-3) << file;
    EXPECT_EQ(result["attached_vertices"], 2) << file;
    EXPECT_THAT(read_file(folder / "out.toml"), HasSubstr(keys));
    EXPECT_THAT(err, testing::Not(HasSubstr("guesses")));
  }
  folder.write("large.obj", "v 0 0 0\nv 40 0 0\nv 40 40 0\nv 0 40 0\nf 1 2 3 4\n");
  json("lissom init large.obj -o out.toml --force");
  EXPECT_THAT(err, HasSubstr("declares no unit or up axis, so scale = 0.01"));
}

TEST_F(AwkwardFileTest, ExportsKeepColours) {
  EXPECT_THAT(listed(attribute(exported("colours_255.obj"), "COLOR_0")),
              close_to({1, 0, 0, 1, 0, 1, 0, 1, 0, 0, 1, 1, 0.2, 0.4, 0.8, 1}));
  EXPECT_THAT(listed(attribute(exported("colours.off"), "COLOR_0")),
              close_to({1, 0, 0, 1, 0, 1, 0, 1, 0, 0, 1, 1, 1, 1, 1, 1}));
  const Eigen::MatrixXd partly = attribute(exported("colours_on_one_part.gltf"), "COLOR_0");
  EXPECT_TRUE(partly.leftCols(4).isApprox(Eigen::Vector4d(1, 0, 0, 1).replicate(1, 4)) &&
              partly.rightCols(4).isOnes())
      << partly;
  EXPECT_EQ(run("lissom animate export.toml --motion nudge.csv -o out.obj"), 0) << err;
  EXPECT_THAT(read_file(folder / "out_0000.obj"), HasSubstr(" 0.2 0.4 0.8\n"));
}

TEST_F(AwkwardFileTest, ExportsKeepEachUvSetAndImage) {
  EXPECT_THAT(listed(attribute(exported("texcoord_1.gltf"), "TEXCOORD_1")),
              close_to({0, 0, 0.5, 0, 0.5, 0.5, 0, 0.5}));
  const CheckedGlb glb = exported("webp_texture.gltf");
  EXPECT_EQ(glb.json["images"][0]["mimeType"], "image/webp");
  EXPECT_EQ(glb.view(glb.json["images"][0]["bufferView"]), read_file(folder / "red.webp"));
  EXPECT_EQ(glb.json["extensionsRequired"], nlohmann::json::array({"EXT_texture_webp"}));
  for (const char* mesh : {"instanced.gltf", "meshopt_khr.glb", "draco_only_listed.gltf", "avatar.vrm"})
    EXPECT_FALSE(exported(mesh).json.contains("extensionsUsed")) << mesh;
}

TEST_F(AwkwardFileTest, AnObjGetsTheUvsThatItsTextureIsReadAt) {
  nlohmann::json file = edited("texcoord_1.gltf");
  file["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"]["extensions"]["KHR_texture_transform"] = {
      {"offset", {0.1, 0.9}}, {"scale", {1, 0.5}}, {"rotation", M_PI / 2}};
  folder.write("moved.gltf", file.dump());
  EXPECT_EQ(run("lissom animate export.toml --set 'mesh.file=\"moved.gltf\"' --motion nudge.csv -o out.obj"),
            0)
      << err;
  std::istringstream text(read_file(folder / "out_0000.obj"));
  std::vector<double> uvs;
  for (std::string word; text >> word && uvs.size() < 6;) {
    for (int i = 0; word == "vt" && i < 2; ++i) text >> uvs.emplace_back();
  }
  // By the extension's matrix, (u, v) goes to (0.1 + 0.5 v, 0.9 - u). OBJ's v is 1 less that.
  EXPECT_THAT(uvs, close_to({0.1, 0.1, 0.1, 0.6, 0.35, 0.6}));
}

TEST_F(AwkwardFileTest, TheRulesCatchWhatAnExporterGetsWrong) {
  const CheckedGlb sound = exported("texcoord_1.gltf");
  for (const char* patch :
       {R"([{"op": "remove", "path": "/meshes/0/primitives/0/attributes/TEXCOORD_1"}])",
        R"([{"op": "replace", "path": "/images/0/mimeType", "value": ""}])",
        R"([{"op": "add", "path": "/nodes/0/extensions", "value": {"EXT_unlisted": {}}}])",
        R"([{"op": "replace", "path": "/accessors/0/max/0", "value": 9}])",
        R"([{"op": "add", "path": "/meshes/0/weights/0", "value": 0}])"}) {
    CheckedGlb broken = sound;
    broken.json = sound.json.patch(nlohmann::json::parse(patch));
    EXPECT_THAT(broken.broken_rules(), testing::Not(IsEmpty())) << patch;
  }
}

TEST_F(AwkwardFileTest, MotionGoesFromItsFirstPlaceToItsLast) {
  struct Case {
    const char* arguments;
    size_t frames;
    std::vector<double> first, last;
    const char* note = "";
  };
  for (const auto& [arguments, frames, first, last, note] : std::vector<Case>{
           {"same_name.gltf --joint Head --rate 2",
            3,
            {0, 1.6, 0},
            {0.2, 1.6, 0},
            "2 nodes are named 'Head'"},
           {"clip.vrma --joint Hips", 31, {0, 0.9, 0}, {0.2, 0.9, 0}},
           {"clip.fbx --joint Head", 31, {0, 1.6, 0}, {0.2, 1.6, 0}},
           {"scale_channels.bvh --joint Hips --motion-scale 0.01 --rate 25", 3, {0, 0.9, 0}, {0.04, 0.9, 0}},
           {"t_pose_at_origin.bvh --motion-scale 0.01 --rate 25",
            15,
            {2, 0.9, 0},
            {2.14, 0.9, 0},
            "first frame jumps"},
           {"z_up.bvh --joint Head --motion-scale 0.01 --rate 25",
            3,
            {0, 0, 1.55},
            {0.04, 0, 1.55},
            "along Z; if so, pass --up z"},
           {"z_up.bvh --joint Head --motion-scale 0.01 --rate 25 --up z", 3, {0, 1.55, 0}, {0.04, 1.55, 0}},
           {"milliseconds.csv",
            3001,
            {0, 1.6, 0},
            {0.03, 1.6, 0},
            "33 s apart; if its time is not in seconds, pass --time-scale"},
           {"milliseconds.csv --time-scale 0.001", 4, {0, 1.6, 0}, {0.03, 1.6, 0}},
           {"millimetres.csv --rate 25",
            4,
            {0, 1600, 0},
            {90, 1610, 0},
            "implausible; if its lengths are not in metres, pass --motion-scale"},
           {"millimetres.csv --rate 25 --motion-scale 0.001", 4, {0, 1.6, 0}, {0.09, 1.61, 0}}}) {
    SCOPED_TRACE(arguments);
    const Clip clip = converted(arguments);
    EXPECT_EQ(err.empty(), *note == 0) << err;
    EXPECT_THAT(err, HasSubstr(note));
    ASSERT_EQ(clip.size(), frames);
    EXPECT_THAT(clip.front().frame().position, close_to(first));
    EXPECT_THAT(clip.back().frame().position, close_to(last));
    EXPECT_THAT(clip.back().frame().rotation, close_to({0, 0, 0, 1}));
  }
}

TEST_F(AwkwardFileTest, AMirroredJointTurnsSmoothlyAndATiltedOneIsNoted) {
  const Clip clip = converted("mirrored_joint.gltf --joint Hand --rate 2");
  ASSERT_EQ(clip.size(), 3);
  for (int i = 0; i < 3; ++i) {
    EXPECT_THAT(clip[i].frame().position, close_to({-0.5, 1, 0}));
    EXPECT_THAT(to_rotation_vector(compose(clip[i].frame().rotation, inverse(clip[0].frame().rotation))),
                close_to({0, -i * M_PI / 6, 0}));
  }
  EXPECT_THAT(converted("bone_axes.gltf --joint Head").at(30).frame().rotation,
              close_to({0, 0, 0.707, 0.707}));
  EXPECT_THAT(err, testing::AllOf(HasSubstr("90 degrees from upright"), HasSubstr("--relative")));
  converted("bone_axes.gltf --joint Head --relative");
  EXPECT_EQ(err, "");
}

}  // namespace
}  // namespace lissom
