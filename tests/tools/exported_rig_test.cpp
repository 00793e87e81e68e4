// Rigs and clips as other tools export them, through the commands.

#include "deploy/io/text.h"
#include "host/mesh/glb_writer.h"
#include "host/scene/scene.h"
#include "tests/support/character.h"
#include "tests/support/command.h"

namespace lissom {
namespace {

using testing::HasSubstr;
using testing::Not;

class ExportedRigTest : public CommandFixture {
 protected:
  ExportedRigTest() { std::filesystem::copy(fixture("rigs"), folder / ""); }

  void init(const std::string& file, const std::string& part = "Skirt") {
    ASSERT_EQ(run(fmt::format("lissom init {} --part {} -o a.toml --force", file, part)), 0) << err;
  }
  /// A column for each row of a.csv: the `count` fields from that one on.
  Eigen::MatrixXd fields(const std::string& first, int count = 3) {
    const std::string text = read_file(folder / "a.csv");
    const std::vector<std::string_view> lines = split(trim(text, "\n"), '\n'), header = split(lines[0], ',');
    const auto at = std::ranges::find(header, first) - header.begin();
    Eigen::MatrixXd values(count, lines.size() - 1);
    for (int row = 0; row < values.cols(); ++row) {
      const std::vector<std::string_view> cells = split(lines[row + 1], ',');
      for (int i = 0; i < count; ++i) values(i, row) = parse_number(cells.at(at + i)).value_or(NAN);
    }
    return values;
  }
  static double miss(const Eigen::VectorXd& place, double x, double y, double z) {
    return (place - Eigen::Vector3d(x, y, z)).norm();
  }
  size_t role_count(const std::string& file) {
    const nlohmann::json joints = json("lissom inspect " + file)["joints"];
    return std::ranges::count_if(joints, [](const auto& joint) { return joint.contains("humanoid"); });
  }
  std::vector<ColliderSettings> colliders_for(const std::string& springs, const std::string& choice) {
    write_character(folder / "a.vrm",
                    [&](nlohmann::json& gltf) { gltf["extensions"] = nlohmann::json::parse(springs); });
    EXPECT_EQ(run("lissom init a.vrm -o a.toml --force " + choice), 0) << err;
    return read_scene(folder / "a.toml").contact.colliders;
  }
};

TEST_F(ExportedRigTest, AJointsOrientationCountsOnceInADriverAndOnACharacter) {
  json("lissom motion joint_orient.fbx --joint mixamorig:LeftFoot --rate 5 -o a.csv");
  EXPECT_LT(miss(fields("x").col(0), 0.090, 0.105, -0.144), 1e-3);
  EXPECT_LT(miss(fields("x").col(1), 0.013, 0.370, -0.586), 1e-3);
  init("blend_shape_on.fbx");
  json("lissom motion a.toml --motion joint_orient.fbx --rate 5 -o a.csv");
  EXPECT_LT(miss(fields("mixamorig:LeftFoot.x").col(1), 0.013, 0.370, -0.586), 0.02);
  json("lissom motion a.toml --set \"motion.library=['joint_orient.fbx']\" -o a.csv");
  EXPECT_LT((fields("mixamorig:LeftFoot.y", 1) - fields("mixamorig:Hips.y", 1)).maxCoeff(), -0.4);
}

TEST_F(ExportedRigTest, AnyNamesGiveRolesAndLegsThatMove) {
  for (const auto& [file, hips, knee] :
       {std::tuple{"humanik_names.glb", "Character1_Hips", "Character1_LeftLeg"},
        {"limb_first_names.glb", "Hip", "LegLower.L"},
        {"mmd_names.glb", "下半身", "左ひざ"}}) {
    EXPECT_EQ(role_count(file), 21) << file;
    init(file);
    EXPECT_THAT(err, Not(HasSubstr("no humanoid")));
    json("lissom motion a.toml --seconds 20 -o a.csv");
    const Eigen::MatrixXd products =
        fields(hips + std::string(".qx"), 4).cwiseProduct(fields(knee + std::string(".qx"), 4));
    EXPECT_LT(products.colwise().sum().cwiseAbs().minCoeff(), 0.9) << file;
  }
}

TEST_F(ExportedRigTest, ARigWithNoHumanoidIsSaidToHaveNone) {
  write_character(folder / "a.glb", [](nlohmann::json& gltf) {
    for (int joint = 0; joint < 17; ++joint) gltf["nodes"][joint]["name"] = fmt::format("b{}", joint);
    gltf["nodes"][0]["rotation"] = {std::sqrt(0.5), 0, 0, std::sqrt(0.5)};
  });
  init("a.glb");
  EXPECT_THAT(err, testing::AllOf(HasSubstr("no humanoid"), HasSubstr("stay still"),
                                  HasSubstr("[character.humanoid]")));
  json("lissom motion a.toml --seconds 1 -o a.csv");
  EXPECT_THAT(err, HasSubstr("no humanoid"));
}

TEST_F(ExportedRigTest, AClipThatWasSavedInItsFirstFrameKeepsItsCrouch) {
  init("walker.glb");
  json("lissom motion a.toml --motion clip_saved_posed.glb --rate 15 -o a.csv");
  EXPECT_LT(miss(fields("mixamorig:Hips.x").col(0), 0, 0.8, 0), 1e-3);
  EXPECT_LT(miss(fields("mixamorig:Head.x").col(0), 0, 1.302, 0.29), 1e-3);

  init("limb_first_names.glb");
  json("lissom motion a.toml --motion clip_saved_posed.glb --rate 15 -o a.csv");
  EXPECT_THAT(err, HasSubstr("no T or A pose"));
  EXPECT_LT(miss(fields("Hip.x").col(0), 0, 0.8, 0), 0.03);
  EXPECT_LT(miss(fields("Head.x").col(0), 0, 1.302, 0.29), 0.05);
}

TEST_F(ExportedRigTest, AWalkOnTheSpotTravelsThoughTheThighsAreBesideTheHips) {
  init("legs_beside_hips.glb");
  json("lissom motion a.toml --seconds 20 -o a.csv");
  const Eigen::MatrixXd hips = fields("mixamorig:Hips.x");
  EXPECT_GT((hips.rightCols<1>() - hips.leftCols<1>()).norm(), 15);
}

TEST_F(ExportedRigTest, AFirstFrameInTheRestPoseIsNoPartOfALoop) {
  GlbWriter glb(GltfFile(folder / "walker.glb"));
  const Eigen::RowVectorXf times = Eigen::RowVectorXf::LinSpaced(32, 0, 31.0F / 30);
  Eigen::Matrix3Xf places = Eigen::Vector3f(0, 0.6F, 0).replicate(1, 32);
  places.row(0) = 0.05F * (6.2831853F * (times.array() - times[1])).sin();
  places.col(0) << 0, 0.95F, 0;
  glb.append("animations",
             {{"name", "Sway"},
              {"samplers", {{{"input", glb.add_floats(times, 0)}, {"output", glb.add_floats(places, 0)}}}},
              {"channels", {{{"sampler", 0}, {"target", {{"node", 0}, {"path", "translation"}}}}}}});
  glb.write(folder / "a.glb");
  init("a.glb");
  const nlohmann::json clip = json("lissom animate a.toml --clip Sway -o b.glb")["clips"][0];
  EXPECT_THAT(err, HasSubstr("'Sway' jumps out of its first frame"));
  EXPECT_EQ(clip["loops"], true);
  EXPECT_NEAR(clip["seconds"], 1, 1e-5);
  json("lissom motion a.toml --motion a.glb -o a.csv");
  EXPECT_NEAR(fields("mixamorig:Hips.y", 1)(0), 0.95, 1e-5);
}

TEST_F(ExportedRigTest, ABlendShapeHasItsSavedWeight) {
  const nlohmann::json skirt = json("lissom inspect blend_shape_on.fbx")["parts"].back();
  EXPECT_EQ(skirt["min"], nlohmann::json({-0.27, 0.37, -0.27}));
}

TEST_F(ExportedRigTest, AnUndeadWalkIsKeptAndWhatIsLeftOutIsNamed) {
  init("undead_walk.glb");
  json("lissom motion a.toml --seconds 5 -o a.csv");
  EXPECT_THAT(err, HasSubstr("2 clips are for training"));
  GlbWriter glb(GltfFile(folder / "undead_walk.glb"));
  glb.json["animations"][1]["name"] = "Dead_Walk";
  glb.write(folder / "undead_walk.glb");
  json("lissom motion a.toml --seconds 5 -o a.csv");
  EXPECT_THAT(err, HasSubstr("left out as poses or deaths: 'Dead_Walk'"));
}

TEST_F(ExportedRigTest, AChainWithoutSkinIsNotSuggested) {
  const nlohmann::json offered = json("lissom init unused_chain.glb -o a.toml");
  EXPECT_EQ(offered["suggested_parts"], nlohmann::json({"Skirt"}));
  EXPECT_EQ(offered["suggested_bones"], nlohmann::json::array());
}

TEST_F(ExportedRigTest, NamesInAnotherCodePageStillGiveASceneThatSimulates) {
  init("shift_jis_names.fbx");
  EXPECT_THAT(err, HasSubstr("not UTF-8"));
  EXPECT_EQ(role_count("shift_jis_names.fbx"), 21);
  EXPECT_GT(json("lissom simulate a.toml --seconds 1 -o a.npy")["frames"], 20);
}

TEST_F(ExportedRigTest, AnExtendedColliderIsAPlaneOnItsJoint) {
  init("plane_collider.vrm", "Hair");
  const std::vector<ColliderSettings> colliders = read_scene(folder / "a.toml").contact.colliders;
  const auto plane = std::ranges::find(colliders, ColliderShape::kPlane, &ColliderSettings::shape);
  ASSERT_NE(plane, colliders.end());
  EXPECT_EQ(plane->joint, "chest");
  EXPECT_EQ(plane->normal, Eigen::Vector3d(0, 0, -1));
  EXPECT_LT(miss(plane->start, 0, 1.24, 0), 0.005);
  EXPECT_LT(std::ranges::max(colliders, {}, &ColliderSettings::radius).radius, 0.5);
}

TEST_F(ExportedRigTest, APartMeetsOnlyTheCollidersOfItsChainsGroups) {
  const auto count = [](const std::vector<ColliderSettings>& all, double radius) {
    return std::ranges::count(all, radius, &ColliderSettings::radius);
  };
  const std::string one = R"({"VRMC_springBone": {
    "springs": [{"joints": [{"node": 6}, {"node": 7}], "colliderGroups": [1]},
                {"joints": [{"node": 12}, {"node": 13}], "colliderGroups": [0]}],
    "colliderGroups": [{"colliders": [0]}, {"colliders": [1, 2]}],
    "colliders": [{"node": 2, "shape": {"sphere": {"offset": [0.68, 0, 0], "radius": 0.04}}},
                  {"node": 2, "shape": {"sphere": {"offset": [0.68, 0, 0], "radius": 0.05}}},
                  {"node": 2, "shape": {"sphere": {}}, "extensions": {"VRMC_springBone_extended_collider":
                    {"shape": {"capsule": {"tail": [0.1, 0, 0], "radius": 0.9, "inside": true}}}}}]}})";
  const std::vector<ColliderSettings> met = colliders_for(one, "--bones leftLowerArm");
  EXPECT_EQ(count(met, 0.04), 0);
  EXPECT_EQ(count(met, 0.05), 1);
  ASSERT_EQ(count(met, 0.9), 1);
  EXPECT_TRUE(std::ranges::find(met, 0.9, &ColliderSettings::radius)->inside);
  EXPECT_EQ(count(colliders_for(one, "--part Skirt"), 0.9), 0);

  const std::vector<ColliderSettings> old = colliders_for(R"({"VRM": {"secondaryAnimation": {
    "boneGroups": [{"bones": [6], "colliderGroups": [2]}],
    "colliderGroups": [{"node": 2, "colliders": [{"offset": {"x": 0.68}, "radius": 0.04}]}, {"node": -1},
                       {"node": 2, "colliders": [{"offset": {"x": 0.68}, "radius": 0.05}]}]}}})",
                                                          "");
  EXPECT_EQ(count(old, 0.04), 0);
  EXPECT_EQ(count(old, 0.05), 1);
}

TEST_F(ExportedRigTest, ABadgeRidesOnItsCapeAndALayerOnTheOther) {
  const auto simulated = [&](const std::string& file, const std::string& part) -> Eigen::MatrixXf {
    init(file, part);
    const Eigen::Index vertices = json("lissom simulate a.toml -o a.npy --motion " + file)["vertices"];
    return trajectory("a.npy").reshaped(3 * vertices, Eigen::AutoSize);
  };
  const auto gaps = [](const Eigen::MatrixXf& frames, int a, int b) -> Eigen::RowVectorXf {
    return (frames.middleRows<3>(3 * a) - frames.middleRows<3>(3 * b)).colwise().norm();
  };
  const Eigen::MatrixXf cape = simulated("badge_on_cape.glb", "Cape");
  EXPECT_LT(gaps(cape, 139, 103).maxCoeff(), 0.01);
  const Eigen::RowVectorXf swing = gaps(cape, 135, 0);  // from the attached top row
  EXPECT_GT(swing.maxCoeff() - swing.minCoeff(), 0.005);
  const Eigen::MatrixXf skirt = simulated("two_layers.glb", "Skirt");
  for (int vertex = 0; vertex < 192; ++vertex)
    EXPECT_LT(gaps(skirt, vertex, 216 + vertex).maxCoeff(), 0.015) << vertex;
}

TEST_F(ExportedRigTest, BoundsOnAJointHoldTheSimulationAndTheModel) {
  json("lissom example character -o .");
  const std::string bare = "[mesh]\nfile = 'character.glb'\npart = 'Skirt'\n[character]\nleash = 0\n";
  // The thigh's frame at each step, and how far the skirt goes out of each bound in it.
  const auto beyond = [&](const std::string& npy, bool plane) {
    const Eigen::MatrixXd poses = fields("leftUpperLeg.x", 7);
    const Eigen::VectorXf values = trajectory(npy);
    const Eigen::Index vertices = 49 * 15;
    double most = 0;
    for (Eigen::Index frame = 0; frame < std::min(poses.cols(), values.size() / (3 * vertices)); ++frame) {
      const Eigen::Matrix3Xd world =
          values.segment(3 * vertices * frame, 3 * vertices).reshaped(3, vertices).cast<double>();
      const Eigen::Matrix3Xd own =
          Eigen::Quaterniond(poses.col(frame).tail<4>().data()).conjugate().toRotationMatrix() *
          (world.colwise() - poses.col(frame).head<3>());
      most = std::max(
          most, plane
                    ? -0.32 - own.row(2).minCoeff()
                    : (own.colwise() - Eigen::Vector3d(-0.085, -0.2, 0)).colwise().norm().maxCoeff() - 0.42);
    }
    return most;
  };
  folder.write("free.toml", bare);
  json("lissom motion free.toml --animation sprint -o a.csv");
  json("lissom simulate free.toml --motion a.csv -o free.npy");
  for (const bool plane : {true, false}) {
    folder.write("a.toml",
                 bare + "[[collider]]\njoint = 'leftUpperLeg'\n" +
                     (plane ? "shape = 'plane'\npoint = [0, 0.9, -0.32]\nnormal = [0, 0, 1]\n"
                            : "shape = 'sphere'\ncenter = [0, 0.7, 0]\nradius = 0.42\ninside = true\n"));
    json("lissom simulate a.toml --motion a.csv -o simulated.npy");
    unvalidated("lissom bake a.toml -o baked --draft --force");
    json("lissom-run baked/model.lsm --motion a.csv -o played.npy");
    EXPECT_GT(beyond("free.npy", plane), 0.08) << plane;
    EXPECT_LT(beyond("simulated.npy", plane), 0.015) << plane;
    EXPECT_LT(beyond("played.npy", plane), 0.03) << plane;
  }
}

}  // namespace
}  // namespace lissom
