#include "host/rig/character.h"
#include "host/mesh/glb_writer.h"

#include "deploy/io/files.h"
#include "deploy/io/text.h"
#include "tests/host/rigged_sample.h"
#include "tests/support/files.h"

namespace lissom {
namespace {

using Eigen::Vector3d;
using testing::ElementsAre;

class CharacterTest : public testing::Test {
 protected:
  enum { kRoot = 1, kArm, kSheet, kBadge };

  Character read() { return make_character(read_rig_file(folder.write("a.vrm", gltf.dump()))); }
  auto reading() {
    return [this] { read(); };
  }
  static double gap(const Vector3d& point, const Vector3d& expected) { return (point - expected).norm(); }

  nlohmann::json gltf = rigged_sample();
  TempFolder folder;
};

TEST_F(CharacterTest, APosedFileOpensInItsBindPoseInMetres) {
  const Character character = read();
  EXPECT_THAT(character.joints, ElementsAre(kRoot, kArm));
  EXPECT_LT(gap(character.bind[kArm] * Vector3d(100, 0, 0), {1, 1, 0}), 1e-6);
  const Part& sheet = character.parts.at(0);
  EXPECT_TRUE(sheet.skinned);
  EXPECT_LT(gap(sheet.mesh.positions.col(1), {1, 1, 0}), 1e-6);
  EXPECT_LT(gap(sheet.mesh.positions.col(2), {0, 2, 0}), 1e-6);
}

TEST_F(CharacterTest, WeightsOfAllSetsAddUpToOne) {
  const Eigen::MatrixXd weights = read().parts.at(0).weights;
  EXPECT_LT(gap(weights.row(kArm), {0, 0.75, 1}), 1e-6);
  EXPECT_LT(gap(weights.row(kRoot), {1, 0.25, 0}), 1e-6);
}

TEST_F(CharacterTest, AJointsChildGoesBackToTheBindPoseWithIt) {
  const Part badge = read().parts.at(1);
  EXPECT_FALSE(badge.skinned);
  EXPECT_LT(gap(badge.mesh.positions.col(1), {1, 2, 0}), 1e-6);
  EXPECT_LT(gap(Eigen::MatrixXd(badge.weights).row(kArm), {1, 1, 1}), 1e-12);
}

TEST_F(CharacterTest, APartThatWasBoundInAnotherPoseJoinsTheFirst) {
  gltf["skins"].push_back({{"joints", {kArm, kRoot}}});  // bound with Arm at the origin
  gltf["nodes"][kBadge]["skin"] = 1;
  const Points positions = read().parts.at(1).mesh.positions;
  EXPECT_LT(gap(positions.col(1), {1, 1.75, 0}), 1e-6);
  EXPECT_LT(gap(positions.col(2), {0, 3, 0}), 1e-6);
}

TEST_F(CharacterTest, VerticesWithoutWeightAreReported) {
  gltf["meshes"][0]["primitives"][0]["attributes"].erase("WEIGHTS_1");
  gltf["meshes"][0]["primitives"][0]["attributes"]["WEIGHTS_0"] = 3;
  EXPECT_THAT(read().notes, ElementsAre("2 vertices of 'Sheet' have no skin weights"));
}

TEST_F(CharacterTest, Vrm0ChainsTakeTheirDescendantsAndCollidersLeaveUnitysAxes) {
  gltf["extensions"]["VRM"] = nlohmann::json::parse(R"({
    "humanoid": {"humanBones": [{"bone": "hips", "node": 1}, {"bone": "jaw", "node": 2}, {"bone": "neck", "node": -1}]},
    "secondaryAnimation": {"boneGroups": [{"bones": [2, -1]}],
      "colliderGroups": [{"node": 2, "colliders": [{"radius": 10, "offset": {"x": 1, "y": 2, "z": 3}}]}]}})");
  const Avatar avatar = read().avatar;
  EXPECT_EQ(avatar.humanoid, (Humanoid{{"hips", kRoot}}));
  EXPECT_THAT(avatar.spring_chains, ElementsAre(ElementsAre(kArm, kBadge)));
  EXPECT_LT(gap(avatar.colliders.at(0).to, {0.01, 1.02, -0.03}), 1e-6);
  EXPECT_NEAR(avatar.colliders.at(0).radius, 0.1, 1e-6);
}

TEST_F(CharacterTest, Vrm1HasListedChainsAndCapsules) {
  gltf["extensions"] = nlohmann::json::parse(R"({
    "VRMC_vrm": {"humanoid": {"humanBones": {"hips": {"node": 1}, "leftUpperArm": {"node": 2}}}},
    "VRMC_springBone": {"springs": [{"joints": [{"node": 1}, {"node": 2}]}], "colliders": [
      {"node": 2, "shape": {"capsule": {"offset": [0, 0, 3], "tail": [50, 0, 0], "radius": 5}}},
      {"node": 1, "shape": {"sphere": {"offset": [0, 7, 0], "radius": 5}}}]}})");
  const Avatar avatar = read().avatar;
  EXPECT_EQ(avatar.humanoid, (Humanoid{{"hips", kRoot}, {"leftUpperArm", kArm}}));
  EXPECT_THAT(avatar.spring_chains, ElementsAre(ElementsAre(kRoot, kArm)));
  EXPECT_LT(gap(avatar.colliders.at(0).from, {0, 1, 0.03}), 1e-6);
  EXPECT_LT(gap(avatar.colliders.at(0).to, {0.5, 1, 0}), 1e-6);
  EXPECT_LT(gap(avatar.colliders.at(1).to, {0, 0.07, 0}), 1e-6);

  gltf["extensions"]["VRMC_springBone"]["springs"][0]["joints"][1]["node"] = 70;
  EXPECT_THAT(reading(), refuses("a.vrm", "VRMC_springBone.springs[0].joints[1].node names no node"));
}

TEST_F(CharacterTest, ABrokenOrHugeRigIsRefusedByItsCause) {
  gltf["skins"][0]["joints"] = {kArm};
  EXPECT_THAT(reading(), refuses("vertex 0 of node 3 uses joint 1, but its skin has 1"));
  gltf["skins"][0]["joints"] = {kArm, kRoot, 0};
  EXPECT_THAT(reading(), refuses("fewer inverse bind matrices than joints"));
  gltf = rigged_sample();
  gltf["nodes"][kArm]["children"].push_back(0);
  EXPECT_THAT(reading(), refuses("loop"));
  gltf = rigged_sample();
  for (size_t i = 0; i < kMaxJoints; ++i) {
    gltf["nodes"][kRoot]["children"].push_back(gltf["nodes"].size());
    gltf["nodes"].push_back({{"name", "end"}});
  }
  EXPECT_THAT(reading(), refuses("2050 joints, more than the limit of 2048"));
}

TEST(SkinnedMesh, StandsInItsBindPoseWhateverItsFirstJointDoes) {
  for (const char* name : {"skin_posed_first_joint.gltf", "skin_unweighted_first_joint.gltf"}) {
    const Points positions = read_mesh(fixture("cases") / name).positions;
    EXPECT_LT(positions.rowwise().minCoeff().norm(), 1e-6) << name;
    EXPECT_LT((positions.rowwise().maxCoeff() - Vector3d(0.4, 0.4, 0)).norm(), 1e-6) << name;
  }
}

/// `trunk` runs from the hips to the head, and the arms branch from its joint number `chest`. In the limbs'
/// names, # stands for the side.
std::map<std::string, std::string> guessed(const std::string& trunk, int chest, const std::string& arm,
                                           const std::string& leg, const std::array<const char*, 2>& sides) {
  JointTree tree;
  const auto add_chain = [&](const std::string& names, int parent, const char* side) {
    for (const std::string_view word : words(names)) {
      std::string name(word);
      if (const size_t at = name.find('#'); at != std::string::npos) name.replace(at, 1, side);
      tree.joints.push_back({.name = name, .parent = std::exchange(parent, tree.size())});
    }
  };
  add_chain(trunk, -1, "");
  for (const char* side : sides) {
    add_chain(arm, chest, side);
    add_chain(leg, 0, side);
  }
  std::map<std::string, std::string> names;
  for (const auto& [role, joint] : guess_humanoid(tree)) names[role] = tree.joints[joint].name;
  return names;
}

void expect_roles(const std::map<std::string, std::string>& names, const std::string& expected) {
  std::string found;
  for (const char* role : {"hips", "spine", "chest", "upperChest", "neck", "head", "leftUpperArm",
                           "rightLowerArm", "leftUpperLeg", "rightLowerLeg", "leftToes"}) {
    found += (names.contains(role) ? names.at(role) : "-") + " ";
  }
  EXPECT_EQ(found, expected + " ");
}

TEST(Humanoid, IsGuessedFromMixamosNames) {
  expect_roles(
      guessed("m:Hips m:Spine m:Spine1 m:Spine2 m:Neck m:Head m:HeadTop_End", 3,
              "m:#Shoulder m:#Arm m:#ForeArm m:#Hand m:#HandThumb1",
              "m:#UpLeg m:#Leg m:#Foot m:#ToeBase m:#Toe_End", {"Left", "Right"}),
      "m:Hips m:Spine m:Spine1 m:Spine2 m:Neck m:Head m:LeftArm m:RightForeArm m:LeftUpLeg m:RightLeg "
      "m:LeftToeBase");
}

TEST(Humanoid, IsGuessedFromRigifysNamesWhereTheWholeTrunkIsSpine) {
  expect_roles(
      guessed("DEF-spine DEF-spine.001 DEF-spine.002 DEF-spine.003 DEF-spine.004 DEF-spine.005 DEF-spine.006",
              3, "DEF-shoulder.# DEF-upper_arm.# DEF-upper_arm.#.001 DEF-forearm.# DEF-hand.#",
              "DEF-thigh.# DEF-thigh.#.001 DEF-shin.# DEF-foot.# DEF-toe.#", {"L", "R"}),
      "DEF-spine DEF-spine.001 DEF-spine.002 DEF-spine.003 DEF-spine.004 DEF-spine.006 DEF-upper_arm.L "
      "DEF-forearm.R DEF-thigh.L DEF-shin.R DEF-toe.L");
}

TEST(Humanoid, IsGuessedFromUnrealsAndVroidsNames) {
  expect_roles(guessed("pelvis spine_01 spine_02 spine_03 spine_04 spine_05 neck_01 neck_02 head", 5,
                       "clavicle_# upperarm_# lowerarm_# hand_#", "thigh_# calf_# foot_# ball_#", {"l", "r"}),
               "pelvis spine_01 spine_03 spine_05 neck_01 head upperarm_l lowerarm_r thigh_l calf_r ball_l");
  expect_roles(guessed("J_Bip_C_Hips J_Bip_C_Spine J_Bip_C_Chest J_Bip_C_Head", 2,
                       "J_Bip_#_UpperArm J_Bip_#_LowerArm", "J_Bip_#_UpperLeg J_Bip_#_LowerLeg", {"L", "R"}),
               "J_Bip_C_Hips J_Bip_C_Spine J_Bip_C_Chest - - J_Bip_C_Head J_Bip_L_UpperArm J_Bip_R_LowerArm "
               "J_Bip_L_UpperLeg J_Bip_R_LowerLeg -");
}

TEST(Humanoid, IsNotFoundInAnAnimal) {
  EXPECT_THAT(
      guessed("Hips Spine Head", 1, "Front_Leg_Upper_#", "Back_Leg_Upper_# Back_Leg_Lower_#", {"L", "R"}),
      testing::IsEmpty());
}

TEST(GlbWriter, WritesEmptyNodesAndNamesThatAreNotUtf8) {
  GlbWriter glb;
  glb.add_node(nlohmann::json::object(), -1);
  glb.add_node({{"name", "H\xFCte"}}, 0);
  const GltfFile file("a.glb", glb.bytes());
  EXPECT_EQ(file.parent(1), 0);
  EXPECT_EQ(file.model.nodes.at(1).name, "H\xEF\xBF\xBDte");
}

}  // namespace
}  // namespace lissom
