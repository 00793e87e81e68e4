#include <numbers>

#include "datasets/character_scene.h"
#include "datasets/shapes.h"
#include "host/asset/proxies.h"
#include "host/geometry/surface_search.h"
#include "host/outfit/outfit.h"
#include "host/outfit/pieces.h"
#include "host/prepare/make_body.h"
#include "tests/support/character.h"

namespace lissom {
namespace {

using Eigen::Vector3d;
using testing::HasSubstr;

class OutfitTest : public testing::Test {
 protected:
  OutfitTest() { write_character(folder / "a.glb"); }

  Scene scene_of(const std::string& text) const { return read_scene(folder.write("a.toml", text)); }
  Outfit chosen(const std::string& keys) const {
    return load_outfit(scene_of("[mesh]\nfile = 'a.glb'\n" + keys));
  }
  Outfit worn(const Mesh& garment) const {
    write_mesh(folder / "g.obj", garment);
    return load_outfit(scene_of("[mesh]\nfile = 'g.obj'\n[character]\nfile = 'a.glb'"));
  }
  Scene guessed(const CharacterRequest& request) const {
    return read_scene(
        folder.write("a.toml", character_scene(request, [](const auto& path) { return path.string(); })));
  }

  TempFolder folder;
};

/// Open at both ends, from the waist down.
Mesh tube(double waist, double hem) {
  Mesh mesh;
  add_triangle_grid(mesh, {25, 9}, [&](const Vector3d& p) -> Vector3d {
    const double angle = 2 * std::numbers::pi * p.x(), radius = std::lerp(waist, hem, p.y());
    return {radius * std::sin(angle), 1.05 - 0.5 * p.y(), 0.75 * radius * std::cos(angle)};
  });
  return mesh;
}

std::string frame_name(const Outfit& outfit) {
  return outfit.driver.skeleton.names[outfit.driver.joints.front()];
}

TEST_F(OutfitTest, APartGoesByItsNodeOrMaterialAndKeepsTheFilesOrder) {
  const Character character = make_character(read_rig_file(folder / "a.glb"));
  for (const char* keys : {"part = 'Skirt'", "part = 'cotton'", "part = ['skirt']"})
    EXPECT_EQ(chosen(keys).part.mesh.positions, character.parts[1].mesh.positions) << keys;
  const Points both = chosen("part = ['Hair', 'Skirt']").part.mesh.positions;
  EXPECT_EQ(both.rightCols(character.parts[2].mesh.vertex_count()), character.parts[2].mesh.positions);
}

TEST_F(OutfitTest, ASkirtHangsByItsWaistAndEachCardByItsRoot) {
  const Outfit skirt = chosen("part = 'Skirt'");
  for (size_t v = 0; v < skirt.held.size(); ++v) EXPECT_EQ(skirt.held[v], v < 49) << v;
  EXPECT_EQ(frame_name(skirt), "hips");
  EXPECT_GE(usual_leash(skirt), 0.52 / 3);

  const Outfit hair = chosen("part = 'Hair'");
  for (size_t v = 0; v < hair.held.size(); ++v) {
    const size_t row = v / 3 % 18;
    EXPECT_TRUE(row == 0 ? hair.held[v] : row < 4 || !hair.held[v]) << v;
  }
  EXPECT_EQ(frame_name(hair), "head");
  EXPECT_EQ(likely_kind(hair), MeshKind::kShell);
}

TEST_F(OutfitTest, BonesTakeWhatTheyMoveAndAreHeldAtTheSeam) {
  const Outfit forearm = chosen("bones = 'leftLowerArm'");
  const Points& x = forearm.part.mesh.positions;
  EXPECT_GT(x.row(0).minCoeff(), 0.35);
  for (int v = 0; v < x.cols(); ++v) EXPECT_EQ(forearm.held[v], x(0, v) < 0.46) << x(0, v);
  EXPECT_EQ(frame_name(forearm), "leftUpperArm");
  EXPECT_EQ(forearm.driver.needed().size(), 1);
  EXPECT_EQ(likely_kind(forearm), MeshKind::kSolid);
}

TEST_F(OutfitTest, AVrmsChainsAndCollidersAreTheDefault) {
  write_character(folder / "a.vrm", [](nlohmann::json& gltf) {
    gltf["extensions"]["VRMC_springBone"] = nlohmann::json::parse(R"({
      "springs": [{"joints": [{"node": 6}, {"node": 7}]}],
      "colliders": [{"node": 2, "shape": {"sphere": {"offset": [0.32, 0.1, 0], "radius": 0.12}}}]})");
  });
  const Scene scene = guessed({.mesh = folder / "a.vrm"});
  EXPECT_THAT(scene.mesh.bones, testing::ElementsAre("leftLowerArm"));
  const auto& colliders = scene.contact.colliders;
  ASSERT_EQ(std::ranges::count(colliders, "chest", &ColliderSettings::joint), 1);
  EXPECT_EQ(std::ranges::find(colliders, "chest", &ColliderSettings::joint)->radius, 0.12);
}

TEST_F(OutfitTest, AStatedColliderIsKeptHoweverFarThePartCanSwingIntoIt) {
  write_character(folder / "a.vrm", [](nlohmann::json& gltf) {
    gltf["extensions"]["VRMC_springBone"] = nlohmann::json::parse(R"({
      "springs": [{"joints": [{"node": 6}, {"node": 7}]}],
      "colliders": [{"node": 2, "shape": {"sphere": {"offset": [0.68, 0, 0], "radius": 0.05}}}]})");
  });
  const auto colliders = guessed({.mesh = folder / "a.vrm"}).contact.colliders;
  EXPECT_EQ(std::ranges::count(colliders, 0.05, &ColliderSettings::radius), 1);
}

TEST_F(OutfitTest, CapsulesFitTheLegsAndTrunkAndLeaveOutTheArms) {
  std::map<std::string, ColliderSettings> fitted;
  for (const auto& collider : guessed({.mesh = folder / "a.glb", .parts = {"Skirt"}}).contact.colliders)
    fitted[collider.joint] = collider;
  for (const char* joint : {"hips", "leftUpperLeg", "rightUpperLeg", "leftLowerLeg"})
    ASSERT_TRUE(fitted.contains(joint)) << joint;
  for (const auto& [joint, collider] : fitted)
    EXPECT_THAT(joint, testing::Not(testing::ContainsRegex("Arm|Hand")));
  EXPECT_NEAR(fitted["leftUpperLeg"].radius, 0.068, 0.01);
  EXPECT_LT((fitted["leftUpperLeg"].end - Vector3d(0.085, 0.48, 0)).norm(), 0.01);
  EXPECT_NEAR(fitted["hips"].radius, 0.11, 0.025);
}

TEST_F(OutfitTest, AGarmentTakesSmoothWeightsFromTheBody) {
  write_character(folder / "a.glb", [](nlohmann::json& gltf) { gltf["scenes"][0]["nodes"] = {0, 17}; });
  const Outfit outfit = worn(tube(0.15, 0.3));
  const Skeleton& skeleton = outfit.driver.skeleton;
  const auto weight = [&](const char* joint, int around, int down) {
    return outfit.part.weights.coeff(skeleton.joint_named(joint), 25 * down + around);
  };
  EXPECT_TRUE(outfit.part.mesh.notes.empty());
  EXPECT_NEAR(weight("hips", 0, 0) + weight("spine", 0, 0), 1, 1e-9);
  EXPECT_GT(weight("leftUpperLeg", 6, 7), 0.8);
  EXPECT_NEAR(weight("leftUpperLeg", 12, 7), weight("rightUpperLeg", 12, 7), 0.35);
  EXPECT_EQ(weight("leftUpperLeg", 0, 7), weight("leftUpperLeg", 24, 7))
      << "the garment's own seam would open";
}

TEST_F(OutfitTest, AGarmentInsideTheBodyIsMovedOutAndOneFarOffIsRefused) {
  write_character(folder / "a.glb", [](nlohmann::json& gltf) { gltf["scenes"][0]["nodes"] = {0, 17}; });
  Mesh garment = tube(0.1, 0.25);
  const Outfit outfit = worn(garment);
  EXPECT_THAT(outfit.part.mesh.notes, testing::ElementsAre(HasSubstr("start inside the body")));
  const SurfaceSearch body(outfit.wearer.mesh);
  EXPECT_TRUE(body.contains(garment.positions.col(0)));
  for (const auto& point : outfit.part.mesh.positions.colwise()) EXPECT_FALSE(body.contains(point));
  garment.positions.row(0).array() += 3;
  EXPECT_THAT([&] { worn(garment); }, testing::ThrowsMessage<InputError>(HasSubstr("nowhere near")));
}

TEST_F(OutfitTest, InitFindsAGarmentsUnit) {
  Mesh garment = tube(0.15, 0.35);
  garment.positions *= 100;
  write_mesh(folder / "g.obj", garment);
  EXPECT_EQ(guessed({.mesh = folder / "g.obj", .wearer = folder / "a.glb"}).mesh.scale, 0.01);
}

TEST_F(OutfitTest, ACharacterInCentimetresIsNotedAndScaledBackOnRequest) {
  const Points expected = chosen("part = 'Skirt'").part.mesh.positions;
  write_character(folder / "a.glb", [](nlohmann::json& gltf) {
    gltf["nodes"].push_back({{"scale", {100, 100, 100}}, {"children", {0}}});
    gltf["scenes"][0]["nodes"][0] = gltf["nodes"].size() - 1;
  });
  std::string notes;
  const std::string as_declared = character_scene(
      {.mesh = folder / "a.glb", .parts = {"Skirt"}}, [](const auto& path) { return path.string(); },
      {.on_notice = [&](const Notice& notice) { notes += notice.text; }});
  EXPECT_THAT(as_declared, testing::HasSubstr("scale = 1 "));
  EXPECT_THAT(notes, testing::HasSubstr("--character-scale"));
  const Scene scene = guessed({.mesh = folder / "a.glb", .parts = {"Skirt"}, .character_scale = 0.01});
  EXPECT_EQ(scene.character.value_or(CharacterSettings{}).scale, 0.01);
  const Outfit outfit = load_outfit(scene);
  EXPECT_TRUE(outfit.part.mesh.positions.isApprox(expected, 1e-6));
  bool scaled = false;
  EXPECT_NEAR(skeleton_pose_at(outfit.driver.skeleton, {}, 0, scaled)[0].position[1], 0.96, 1e-6);
}

TEST_F(OutfitTest, APieceWithNoAttachmentFollowsTheSkin) {
  const Scene scene = scene_of("[mesh]\nfile = 'a.glb'\npart = 'Hair'\n[attach]\nvertices = [0, 1, 2]");
  const Body body = outline_body(scene, load_outfit(scene));
  EXPECT_THAT(body.rest.notes, testing::Contains("8 pieces are not attached, and follow the skin"));
  EXPECT_LT(std::ranges::count(body.attached, false), body.vertex_count() / 8);
}

TEST_F(OutfitTest, BadKeysAreNamedWithTheirLine) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"part = 'Skrit'", "a.toml:3: .*has no part 'Skrit'.* 'Skirt'"},
      {"bones = 'leftLowrArm'", "a.toml:3: .*has no joint 'leftLowrArm'.* are 'leftLowerArm'"},
      {"part = 'Hair'\n[[collider]]\nshape = 'sphere'\njoint = 'haed'\ncenter = [0, 0, 0]\nradius = 1",
       "a.toml:4: .*'head'"},
      {"part = 'Hair'\n[character.humanoid]\nleftUperLeg = 'hips'", "did you mean 'leftUpperLeg'"},
      {"part = 'Hair'\n[character.humanoid]\nhips = 'hip'", "has no joint 'hip'"},
      {"part = 'Hair'\nscale = 2", "a.toml:4: .*off its character"},
      {"[character]", "nothing of the character is chosen"},
      {"[material]\nyoung = 1e5\n[motion]\nhold_out = 'Run'", "hold_out needs a .character."}};
  for (const auto& bad : cases)
    EXPECT_THAT([&] { chosen(bad.first); },
                testing::ThrowsMessage<InputError>(testing::ContainsRegex(bad.second)));
}

/// A square of 0.6 m with a front, a back and a rim.
Mesh slab(double thickness) {
  Mesh solid;
  add_tet_grid(solid, {5, 5, 2},
               [&](const Vector3d& p) -> Vector3d { return p.cwiseProduct(Vector3d(0.6, 0.6, thickness)); });
  return {.positions = solid.positions, .triangles = surface_triangles(solid)};
}

TEST(WornCloth, OneSideOfThickenedClothIsKept) {
  const Mesh cloth = slab(0.005);
  const std::vector<Face> side = one_side_of(cloth);
  ASSERT_EQ(side.size(), 32);
  for (const Face& face : side)
    EXPECT_GT(area_vector(cloth.positions, face).dot(area_vector(cloth.positions, side[0])), 0);
  EXPECT_EQ(one_side_of(slab(0.2)).size(), slab(0.2).triangles.size());
}

TEST(WornCloth, ACoarseSheetIsDividedAlikeInAnyOrderOfVertices) {
  const Mesh sheet = make_hanging_sheet(0.9, 1.1, 5, 6);
  Mesh reversed = sheet;
  reversed.positions = sheet.positions.rowwise().reverse();
  for_each_corner(reversed, [&](int& vertex) { vertex = sheet.vertex_count() - 1 - vertex; });
  std::ranges::reverse(reversed.triangles);
  const Proxy fine = fit_worn_cloth({sheet}, 1000), other = fit_worn_cloth({reversed}, 1000);
  EXPECT_GT(fine.mesh.vertex_count(), 200);
  EXPECT_EQ(pieces_of(fine.mesh).front().rims.size(), 1) << "a divided edge has left a crack";
  EXPECT_LT(fine.embedding ? fine.embedding->offsets.norm() : 1, 1e-12);
  const auto moments = [](const Mesh& mesh) {
    double sum = 0;
    for (const Face& face : mesh.triangles)
      sum += mesh.positions(Eigen::all, face).rowwise().sum().array().sin().sum();
    return sum;
  };
  EXPECT_NEAR(moments(fine.mesh), moments(other.mesh), 1e-9);
  EXPECT_LE(fit_worn_cloth({sheet}, 150).mesh.vertex_count(), 150);
}

TEST(Springy, SmallAndLargePiecesSagAlikeForTheirSize) {
  Mesh beams;
  for (const double length : {0.1, 0.5}) {
    add_tet_grid(beams, {11, 3, 3}, [&](const Vector3d& p) -> Vector3d {
      return length * Vector3d(p.x(), 0.15 * p.y(), 1 + 0.15 * p.z());
    });
  }
  Scene scene{.material = {.damping = 0.15}, .springy = true};
  scene.attach.box = {Vector3d(-9, -9, -9), Vector3d(1e-9, 9, 9)};
  const Body body = make_body(scene, beams);
  const Eigen::VectorXd sag = (body.vibration->settled - body.rest.positions).colwise().norm();
  EXPECT_NEAR(sag.head(99).maxCoeff() / 0.1, 0.15, 0.02);
  EXPECT_NEAR(sag.tail(99).maxCoeff() / 0.5, 0.15, 0.02);
}

}  // namespace
}  // namespace lissom
