#include <fmt/format.h>

#include <bit>
#include <random>

#include "host/rig/character.h"
#include "tests/support/files.h"

namespace lissom {
namespace {

using Eigen::Vector3d;

/// Writes FBX text in metres. Objects are numbered from 1, in the order that they are added.
class FbxTest : public testing::Test {
 protected:
  static std::string array(const std::string& name, const std::vector<double>& values) {
    return fmt::format("{}: *{} {{\na: {:.17g}\n}}\n", name, values.size(), fmt::join(values, ","));
  }
  static std::string property(const std::string& name, const std::string& values) {
    return fmt::format("P: \"{}\", \"\", \"\", \"\",{}\n", name, values);
  }
  int add(const std::string& kind, const std::string& name, const std::string& type, int parent,
          const std::string& properties = "", const std::string& body = "") {
    objects += fmt::format("{0}: {1}, \"{0}::{2}\", \"{3}\" {{\nProperties70: {{\n{4}}}\n{5}}}\n", kind,
                           ++count, name, type, properties, body);
    if (parent >= 0) links += fmt::format("C: \"OO\",{},{}\n", count, parent);
    return count;
  }
  int layer(const std::string& properties = "") {
    if (stack == 0) stack = add("AnimationStack", "Clip", "", -1, stack_properties);
    return add("AnimationLayer", "", "", stack, properties);
  }
  /// Keys one component at 0 s, 1 s and so on.
  void key(int on_layer, int model, const std::string& name, char axis, const std::vector<double>& values,
           double flags = 4, std::array<float, 3> data = {}, const std::string& more = "") {
    const int node = add("AnimationCurveNode", "", "", on_layer);
    std::vector<double> times, bits(4);
    while (times.size() < values.size()) times.push_back(46186158000.0 * static_cast<double>(times.size()));
    std::ranges::transform(data, bits.begin(), [](float value) { return std::bit_cast<int32_t>(value); });
    add("AnimationCurve", "", "", -1, "",
        array("KeyTime", times) + array("KeyValueFloat", values) + array("KeyAttrFlags", {flags}) +
            array("KeyAttrDataFloat", bits) + array("KeyAttrRefCount", {static_cast<double>(values.size())}) +
            more);
    links += fmt::format("C: \"OP\",{},{}, \"{}\"\nC: \"OP\",{},{}, \"d|{}\"\n", node, model, name, count,
                         node, axis);
  }
  int triangle(int model) {
    return add("Geometry", "", "Mesh", model, "",
               array("Vertices", {0, 0, 0, 1, 0, 0, 0, 1, 0}) + array("PolygonVertexIndex", {0, 1, -3}));
  }
  std::string text() const {
    return "; FBX 7.4.0 project file\nGlobalSettings: {\nProperties70: {\n" +
           property("UnitScaleFactor", "100") + "}\n}\n" + definitions + "Objects: {\n" + objects +
           "}\nConnections: {\n" + links + "}\n";
  }
  RigFile read() const { return read_rig_file(folder.write("a.fbx", text())); }
  Eigen::Affine3d world(const std::string& name, double time = 0) const {
    const NodeHierarchy all = read().hierarchy;
    const auto node = std::ranges::find(all.nodes, name, &HierarchyNode::name) - all.nodes.begin();
    return all.world(all.lineage(static_cast<int>(node)),
                     all.animations.empty() ? std::vector<Channel>() : all.animations[0].channels(), time);
  }
  static auto at(double x, double y, double z) {
    return testing::Truly([=](const Vector3d& point) { return (point - Vector3d(x, y, z)).norm() < 1e-6; });
  }
  Vector3d place(const std::string& name, double time = 0) const { return world(name, time).translation(); }

  TempFolder folder;
  std::string definitions, objects, links, stack_properties;
  int count = 0, stack = 0;
};

TEST_F(FbxTest, AKeyedJointsPreRotationAndTranslationCountOnce) {
  const int hip = add("Model", "Hip", "LimbNode", 0,
                      property("PreRotation", "0,0,180") + property("Lcl Translation", "0,1,0"));
  add("Model", "Knee", "LimbNode", hip, property("Lcl Translation", "0,0.5,0"));
  key(layer(), hip, "Lcl Rotation", 'X', {0, 90});
  EXPECT_THAT(place("Knee", 0), at(0, 0.5, 0));
  EXPECT_THAT(place("Knee", 1), at(0, 1, 0.5));
}

TEST_F(FbxTest, PivotsOrdersAndPostRotationsApply) {
  const int hinge = add("Model", "Hinge", "Null", 0,
                        property("RotationOrder", "5") + property("Lcl Rotation", "90,0,90") +
                            property("PostRotation", "0,90,0") + property("RotationOffset", "0,0,5") +
                            property("Lcl Scaling", "2,2,2") + property("ScalingPivot", "0,0,1"));
  add("Model", "Tip", "Null", hinge, property("Lcl Translation", "0,0,2"));
  // Scaled about the pivot to z = 3, then turned to -x, to -y and to -z.
  EXPECT_THAT(place("Tip"), at(0, 0, 2));
  EXPECT_THAT(place("Hinge"), at(0, 0, 6));
}

TEST_F(FbxTest, AModelTakesWhatItLeavesOutFromTheTemplate) {
  definitions =
      "Definitions: {\nObjectType: \"Model\" {\nPropertyTemplate: \"FbxNode\" {\nProperties70: {\n" +
      property("Lcl Translation", "1,2,3") + "}\n}\n}\n}\n";
  add("Model", "A", "Null", 0);
  EXPECT_THAT(place("A"), at(1, 2, 3));
}

TEST_F(FbxTest, ScaleIsInheritedInEachOfThreeWays) {
  const int root = add("Model", "Root", "Null", 0);
  key(layer(), root, "Lcl Scaling", 'X', {1, 3});
  for (const std::string type : {"0", "1", "2"}) {
    const int turned = add("Model", "Turned", "Null", root,
                           property("InheritType", type) + property("Lcl Translation", "1,0,0") +
                               property("Lcl Rotation", "0,0,90"));
    add("Model", "Tip" + type, "Null", turned, property("Lcl Translation", "1,1,0"));
  }
  EXPECT_THAT(place("Tip0", 1), at(2, 3, 0));  // along its own x
  EXPECT_THAT(place("Tip1", 1), at(0, 1, 0));  // along its parent's
  EXPECT_THAT(place("Tip2", 1), at(2, 1, 0));  // not at all
}

TEST_F(FbxTest, LayersAddBlendAndReplace) {
  const int model = add("Model", "A", "Null", 0), base = layer();
  add("Model", "Tip", "Null", model, property("Lcl Translation", "0,1,0"));
  key(base, model, "Lcl Translation", 'X', {2, 2});
  key(layer(property("Weight", "50")), model, "Lcl Translation", 'X', {0, 4});
  EXPECT_THAT(place("A", 1), at(4, 0, 0));
  key(layer(property("Weight", "25") + property("BlendMode", "2")), model, "Lcl Translation", 'X', {8, 8});
  EXPECT_THAT(place("A", 1), at(5, 0, 0));
  key(layer(property("Mute", "1")), model, "Lcl Translation", 'X', {100, 100});
  EXPECT_THAT(place("A", 1), at(5, 0, 0));
  key(layer(property("BlendMode", "1")), model, "Lcl Translation", 'X', {0, 0});
  key(base, model, "Lcl Rotation", 'Y', {90, 90});
  key(layer(), model, "Lcl Rotation", 'Z', {0, 90});
  EXPECT_THAT(place("Tip", 1), at(0, 0, 1));  // about z, and then by the layer below
}

TEST_F(FbxTest, KeysHoldAndCurveAsTheirFlagsSay) {
  const int base = layer();
  key(base, add("Model", "Held", "Null", 0), "Lcl Translation", 'X', {1, 2}, 0x2);
  key(base, add("Model", "Next", "Null", 0), "Lcl Translation", 'X', {1, 2}, 0x102);
  key(base, add("Model", "Sloped", "Null", 0), "Lcl Translation", 'X', {0, 0}, 0x408, {4, -4, 0});
  key(base, add("Model", "Smooth", "Null", 0), "Lcl Translation", 'X', {0, 1, 0}, 0x6108);
  EXPECT_THAT(place("Held", 0.9), at(1, 0, 0));
  EXPECT_THAT(place("Next", 0.1), at(2, 0, 0));
  EXPECT_THAT(place("Sloped", 0.5), at(1, 0, 0));
  EXPECT_THAT(place("Smooth", 0.25), at(0.15625, 0, 0));
}

TEST_F(FbxTest, AClipIsItsStacksRangeAndACycleFillsIt) {
  stack_properties = property("LocalStart", "23093079000") + property("LocalStop", "138558474000");
  key(layer(), add("Model", "A", "Null", 0), "Lcl Translation", 'X', {0, 2}, 4, {},
      "Post-Extrapolation: {\nType: A\nRepetition: -1\n}\n");
  EXPECT_DOUBLE_EQ(read().hierarchy.animations.at(0).channels().at(0).times.maxCoeff(), 2.5);
  EXPECT_THAT(place("A", 0), at(1, 0, 0));
  EXPECT_THAT(place("A", 2.25), at(5.5, 0, 0));
}

TEST_F(FbxTest, AShapeBetweenTwoStopsBlendsThem) {
  const int model = add("Model", "Sheet", "Mesh", 0, property("GeometricTranslation", "5,0,0"));
  const int shapes = add("Deformer", "", "BlendShape", triangle(model));
  const int channel = add("Deformer", "Bulge", "BlendShapeChannel", shapes, property("DeformPercent", "75"),
                          array("FullWeights", {50, 100}));
  for (const double z : {1, 3})
    add("Geometry", "", "Shape", channel, "", array("Indexes", {2}) + array("Vertices", {0, 0, z}));
  EXPECT_THAT(Vector3d(make_character(read()).parts.at(0).mesh.positions.col(2)), at(5, 1, 2));
}

TEST_F(FbxTest, ASkinnedModelStandsWhereItWasBound) {
  const int joint = add("Model", "Joint", "LimbNode", 0, property("Lcl Translation", "7,7,7"));
  const int skin = add("Deformer", "", "Skin",
                       triangle(add("Model", "Sheet", "Mesh", 0, property("Lcl Translation", "9,9,9"))));
  const auto shift = [](double y) {
    return std::vector<double>{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, y, 0, 1};
  };
  add("Deformer", "", "Cluster", skin, "",
      array("Indexes", {0, 1, 2}) + array("Weights", {1, 1, 1}) + array("Transform", shift(-1)) +
          array("TransformLink", shift(3)));
  links += fmt::format("C: \"OO\",{},{}\n", joint, count);
  const Character character = make_character(read());
  EXPECT_THAT(Vector3d(character.bind.at(1).translation()), at(0, 3, 0));
  EXPECT_THAT(Vector3d(character.parts.at(0).mesh.positions.col(0)), at(0, 2, 0));
}

TEST_F(FbxTest, AFaultNamesItsLineAndCause) {
  add("Geometry", "Sheet", "Mesh", add("Model", "A", "Mesh", 0), "",
      array("Vertices", {0, 0, 0}) + array("PolygonVertexIndex", {0, 0, -6}));
  const auto reading = [&](const std::string& bytes) {
    return [&, bytes] { read_mesh(folder.write("a.fbx", bytes)); };
  };
  EXPECT_THAT(reading(text()), refuses("a.fbx:18:", "'PolygonVertexIndex' of 'Sheet'", "item 5"));
  EXPECT_THAT(reading(text().substr(0, text().find("a: 0,0,-6"))), refuses("a.fbx:19:", "cut short"));
  EXPECT_THAT(reading("FBXHeaderExtension: {\nFBXVersion: 6100\n}\n"), refuses("version 6100", "FBX 2011"));
  links = "C: \"OO\",1,1\n";
  EXPECT_THAT(reading(text()), refuses("loop"));
}

TEST_F(FbxTest, ABinaryFileIsReadAndAnyDamageToItIsRefusedOrHarmless) {
  const std::string whole = read_file(fixture("rigs/binary.fbx"));
  const Character character = make_character(read_rig_file(fixture("rigs/binary.fbx")));
  EXPECT_EQ(character.parts.at(0).mesh.vertex_count(), 81);
  EXPECT_THAT(Vector3d(character.bind.at(character.joints.at(1)).translation()), at(0, 1, 0));
  EXPECT_EQ(character.hierarchy.animations.size(), 1);
  std::mt19937 random(1);
  int refused = 0;
  for (int i = 0; i < 200; ++i) {
    std::string damaged = whole;
    for (int byte = 0; byte < 4; ++byte) damaged[random() % whole.size()] = static_cast<char>(random());
    try {
      const Character read = make_character(read_rig_file(folder.write("a.fbx", damaged)));
      for (const Part& part : read.parts) EXPECT_FALSE(part.mesh.positions.hasNaN());
    } catch (const InputError&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 20);
  EXPECT_THAT([&] { read_mesh(folder.write("a.fbx", whole.substr(0, whole.size() / 2))); },
              refuses("cut short at byte"));
}

}  // namespace
}  // namespace lissom
