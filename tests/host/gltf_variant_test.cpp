// Compressed files are made here by the formats' own encoders.

#include <draco/compression/encode.h>
#include <draco/mesh/triangle_soup_mesh_builder.h>
#include <meshoptimizer.h>

#include <nlohmann/json.hpp>

#include "host/mesh/glb_writer.h"
#include "host/mesh/mesh.h"
#include "host/rig/character.h"
#include "tests/host/format_samples.h"
#include "tests/support/files.h"
#include "tests/support/gltf_rules.h"

namespace lissom {
namespace {

class GltfVariantTest : public testing::Test {
 protected:
  using Json = nlohmann::json;

  static Json sample(const std::string& name) { return Json::parse(read_file(fixture("cases/" + name))); }
  static Json embedded(const std::string& bytes) {
    return {{"byteLength", bytes.size()}, {"uri", "data:any/type;base64," + to_base64(bytes)}};
  }
  std::filesystem::path saved(const Json& file) { return folder.write("a.gltf", file.dump()); }
  Mesh read(const Json& file) { return read_mesh(saved(file)); }
  auto reading(const Json& file) {
    return [=, this] { read(file); };
  }
  /// As a character's export begins.
  CheckedGlb rewritten(const Json& file) {
    GlbWriter(GltfFile(saved(file))).write(folder / "a.glb");
    return CheckedGlb(folder / "a.glb");
  }

  Json meshopt_sheet() const {
    std::array<float, 12> filtered{};
    meshopt_encodeFilterExp(filtered.data(), 4, 12, 20, corners.data());
    std::string vertices(meshopt_encodeVertexBufferBound(4, 12), 0),
        triangles(meshopt_encodeIndexBufferBound(6, 4), 0);
    const auto into = [](std::string& bytes) { return reinterpret_cast<unsigned char*>(bytes.data()); };
    vertices.resize(meshopt_encodeVertexBuffer(into(vertices), vertices.size(), filtered.data(), 4, 12));
    triangles.resize(meshopt_encodeIndexBuffer(into(triangles), triangles.size(), indices.data(), 6));
    Json file = sheet;
    file["extensionsUsed"] = file["extensionsRequired"] = {"EXT_meshopt_compression"};
    file["buffers"] = {
        {{"byteLength", 60}, {"extensions", {{"EXT_meshopt_compression", {{"fallback", true}}}}}},
        embedded(vertices + triangles)};
    file["bufferViews"][0]["extensions"]["EXT_meshopt_compression"] = {
        {"buffer", 1}, {"byteLength", vertices.size()}, {"byteStride", 12},
        {"count", 4},  {"mode", "ATTRIBUTES"},          {"filter", "EXPONENTIAL"}};
    file["bufferViews"][1]["extensions"]["EXT_meshopt_compression"] = {{"buffer", 1},
                                                                       {"byteOffset", vertices.size()},
                                                                       {"byteLength", triangles.size()},
                                                                       {"byteStride", 2},
                                                                       {"count", 6},
                                                                       {"mode", "TRIANGLES"}};
    for (const char* bound : {"min", "max"}) file["accessors"][0][bound] = Json::array({0, 0, 0});
    file["accessors"][0]["max"] = {0.5, 0.5, 0};
    return file;
  }

  Json draco_sheet() const {
    draco::TriangleSoupMeshBuilder builder;
    builder.Start(2);
    const int position = builder.AddAttribute(draco::GeometryAttribute::POSITION, 3, draco::DT_FLOAT32);
    const int colour = builder.AddAttribute(draco::GeometryAttribute::COLOR, 3, draco::DT_UINT8);
    for (size_t face = 0; face < 2; ++face) {
      const unsigned* own = &indices[3 * face];
      const std::array<uint8_t, 3> orange{255, 51, 0};
      const auto corner = [&](size_t i) { return &corners[size_t{3} * own[i]]; };
      builder.SetAttributeValuesForFace(position, draco::FaceIndex(face), corner(0), corner(1), corner(2));
      builder.SetPerFaceAttributeValueForFace(colour, draco::FaceIndex(face), orange.data());
    }
    draco::EncoderBuffer packed;
    EXPECT_TRUE(draco::Encoder().EncodeMeshToBuffer(*builder.Finalize(), &packed).ok());
    Json file = sheet;
    file["extensionsRequired"] = file["extensionsUsed"];
    file["buffers"] = {embedded({packed.data(), packed.size()})};
    file["bufferViews"] = {{{"buffer", 0}, {"byteLength", packed.size()}}};
    for (Json& accessor : file["accessors"]) accessor.erase("bufferView");
    file["accessors"][0]["max"] = {0.5, 0.5, 0};
    file["accessors"].push_back(
        {{"componentType", 5121}, {"normalized", true}, {"count", 4}, {"type", "VEC3"}});
    Json& primitive = file["meshes"][0]["primitives"][0];
    primitive["attributes"]["COLOR_0"] = 2;
    primitive["extensions"]["KHR_draco_mesh_compression"] = {
        {"bufferView", 0}, {"attributes", {{"POSITION", position}, {"COLOR_0", colour}}}};
    return file;
  }

  static double area_facing_z(const Mesh& mesh) {
    double area = 0;
    for (const auto& [a, b, c] : mesh.triangles)
      area += (mesh.positions.col(b) - mesh.positions.col(a))
                  .cross(mesh.positions.col(c) - mesh.positions.col(a))
                  .z() /
              2;
    return area;
  }

  const std::array<float, 12> corners{0, 0, 0, 0.5, 0, 0, 0.5, 0.5, 0, 0, 0.5, 0};
  const std::array<unsigned, 6> indices{0, 1, 2, 0, 2, 3};
  const Json sheet = sample("draco_only_listed.gltf");
  TempFolder folder;
};

TEST_F(GltfVariantTest, CompressedMeshesAreReadAndExportedPlain) {
  for (const Json& file : {meshopt_sheet(), draco_sheet()}) {
    const Mesh mesh = read(file);
    EXPECT_EQ(mesh.vertex_count(), 4);
    EXPECT_DOUBLE_EQ(area_facing_z(mesh), 0.25);
    const CheckedGlb plain = rewritten(file);
    EXPECT_THAT(plain.broken_rules(), testing::IsEmpty());
    EXPECT_FALSE(plain.json.contains("extensionsUsed"));
  }
  EXPECT_THAT(read(draco_sheet()).appearance.colour_sets.at(0), testing::Each(Colour{1, 0.2F, 0, 1}));
}

TEST_F(GltfVariantTest, DamagedCompressionIsRefusedByName) {
  for (const auto& [key, value] : std::map<std::string, Json>{{"count", 400'000'000},
                                                              {"byteStride", 6},
                                                              {"filter", "COLOR"},
                                                              {"byteLength", 20},
                                                              {"byteOffset", 1}}) {
    Json file = meshopt_sheet();
    file["bufferViews"][0]["extensions"]["EXT_meshopt_compression"][key] = value;
    EXPECT_THAT(reading(file), refuses("a.gltf", "EXT_meshopt_compression")) << key;
  }
  Json file = draco_sheet();
  file["bufferViews"][0]["byteLength"] = 20;
  EXPECT_THAT(reading(file), refuses("KHR_draco_mesh_compression is damaged"));
}

TEST_F(GltfVariantTest, OnlyAnUnknownExtensionThatIsRequiredIsRefused) {
  Json file = sheet;
  file["extensionsUsed"] = {"EXT_meshopt_compression", "ACME_bend", "KHR_materials_unlit"};
  file["extensionsRequired"] = {"KHR_materials_unlit"};
  EXPECT_EQ(read(file).triangles.size(), 2);
  file["extensionsRequired"].push_back("ACME_bend");
  EXPECT_THAT(reading(file), refuses("requires the extension 'ACME_bend'"));
  file["asset"]["version"] = "1.0";
  EXPECT_THAT(reading(file), refuses("only version 2"));
}

TEST_F(GltfVariantTest, AHugeSparseAccessorInASmallFileIsRefused) {
  Json file = sheet;
  file["accessors"][0] = {{"componentType", 5126},
                          {"count", 5'000'000},
                          {"type", "VEC3"},
                          {"sparse",
                           {{"count", 3},
                            {"indices", {{"bufferView", 1}, {"componentType", 5123}}},
                            {"values", {{"bufferView", 0}}}}}};
  EXPECT_THAT(reading(file), refuses("declares 5000000 elements, but the file has only 60 bytes"));
  file["accessors"][0]["count"] = 4;
  EXPECT_FLOAT_EQ(area_facing_z(read(file)), 0.08);
}

TEST_F(GltfVariantTest, ANodesWeightsReplaceItsMeshsAndMirroredCopiesFaceOutwards) {
  Json file = sample("morph_default_weight.gltf");
  file["nodes"][0]["weights"] = {0.5};
  EXPECT_FLOAT_EQ(read(file).positions.row(1).maxCoeff(), 0.5);
  EXPECT_FLOAT_EQ(make_character(read_rig_file(saved(file))).parts.at(0).mesh.positions.row(1).maxCoeff(),
                  0.5);
  file = sample("instanced.gltf");
  file["nodes"][0]["scale"] = {-2, 1, 1};
  EXPECT_FLOAT_EQ(read(file).positions.row(0).minCoeff(), -4.8);
  EXPECT_FLOAT_EQ(area_facing_z(read(file)), 3 * 2 * 0.16);
}

TEST_F(GltfVariantTest, AUriIsFoundBesideItsFileHoweverItIsEscaped) {
  Json file = sample("plus_in_uri.gltf");
  const std::string bytes = read_file(fixture("cases/hat+scarf.bin"));
  for (const auto& [uri, name] : {std::pair{"a%20b%C3%A9%2B.bin", "a bé+.bin"},
                                  {"100%25.bin", "100%.bin"},
                                  {"raw%20.bin", "raw%20.bin"},
                                  {"sub\\c.bin", "sub/c.bin"},
                                  {"d+e.bin", "d e.bin"}}) {
    file["buffers"][0]["uri"] = uri;
    EXPECT_THAT(reading(file), refuses("a file that is missing"));
    folder.write(name, bytes + "padding");
    EXPECT_EQ(read(file).triangles.size(), 2) << uri;
  }
  file["buffers"][0]["uri"] = "https://example.invalid/a.bin";
  EXPECT_THAT(reading(file), refuses("is not fetched"));
}

TEST_F(GltfVariantTest, JointsOfOneNameAreToldApart) {
  Json file = sample("skin_posed_first_joint.gltf");
  for (Json& node : file["nodes"]) node["name"] = "Bone";
  const Character character = make_character(read_rig_file(saved(file)));
  EXPECT_EQ(character.hierarchy.nodes[character.joints.at(0)].name, "Bone");
  EXPECT_EQ(character.hierarchy.nodes[character.joints.at(1)].name,
            "Bone#" + std::to_string(character.joints[1]));
  EXPECT_THAT(character.notes, testing::Contains(testing::HasSubstr("two joints are named 'Bone'")));
}

TEST_F(GltfVariantTest, AGarmentsMaterialsFollowTheCharactersWithAllTheirImages) {
  GlbWriter glb(GltfFile(fixture("cases/texcoord_1.gltf")));
  EXPECT_EQ(glb.add_materials(read_mesh(fixture("cases/webp_texture.gltf")).appearance), 1);
  glb.write(folder / "a.glb");
  const CheckedGlb both(folder / "a.glb");
  EXPECT_THAT(both.broken_rules(), testing::IsEmpty());
  const size_t texture = both.json["materials"][1]["pbrMetallicRoughness"]["baseColorTexture"]["index"];
  const size_t image = both.json["textures"][texture]["extensions"]["EXT_texture_webp"]["source"];
  EXPECT_EQ(both.view(both.json["images"][image]["bufferView"]), read_file(fixture("cases/red.webp")));
}

}  // namespace
}  // namespace lissom
