// One kind of fault or variant to a test, in each format where it can occur.

#include <fmt/format.h>

#include "deploy/io/motion_formats.h"
#include "deploy/io/text.h"
#include "host/mesh/mesh.h"
#include "tests/host/format_samples.h"
#include "tests/support/files.h"

namespace lissom {
namespace {

class TextVariantTest : public testing::Test {
 protected:
  static std::string swapped(std::string text, const std::string& from, const std::string& to) {
    return text.replace(text.find(from), from.size(), to);
  }
  static std::string sample(const std::string& name) { return read_file(fixture("cases/" + name)); }
  static auto mentions(const char* text) { return testing::Contains(testing::HasSubstr(text)); }
  Mesh read(const std::string& name, const std::string& bytes) {
    return read_mesh(folder.write(name, bytes));
  }

  TempFolder folder;
};

TEST_F(TextVariantTest, NoSpellingOfANonFiniteCoordinateIsRead) {
  folder.write("short_count.ele", sample("short_count.ele"));
  for (const char* spelling : {"nan", "-NaN", "nan(ind)", "NaNQ", "inf", "-Infinity", "+INF", "1.#INF00",
                               "-1.#IND", "1.#QNAN0", "1.#J", "1.$", "1e999", "∞"}) {
    for (const std::string name :
         {"short_count.off", "short_count.ply", "short_count.mesh", "short_count.node", "comments_first.msh",
          "polydata.vtp", "colours_255.obj"})
      EXPECT_THAT([&] { read(name, swapped(sample(name), " 0.4", std::string(" ") + spelling)); },
                  testing::Throws<InputError>())
          << spelling << " in " << name;
    EXPECT_THAT(
        [&] {
          read("a.stl", fmt::format("solid\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 {}\nendloop", spelling));
        },
        refuses("a.stl:4:", "not a finite number"));
    EXPECT_THAT([&] { read_pose_file(folder.write("a.csv", fmt::format("t,x,y,z\n0,0,0,{}\n", spelling))); },
                refuses("a.csv:2:", "not a finite number"));
    EXPECT_THAT(
        [&] {
          read_pose_file(
              folder.write("a.bvh", swapped(sample("z_up.bvh"), "2 0 90", fmt::format("2 0 {}", spelling))));
        },
        refuses("not a number"));
  }
  EXPECT_THAT([&] { read("a.fbx", swapped(sample("inches.fbx"), ",40", ",-1.#IND")); },
              refuses("a.fbx:", "not a finite number"));
}

TEST_F(TextVariantTest, OtherSpellingsOfFiniteNumbersAreRead) {
  EXPECT_EQ(parse_number("1.5D+02"), 150);
  EXPECT_EQ(parse_number("1e-999"), 0);
  for (const char* text : {"+-1", "1d", "1dd2", "1.5#", ""}) EXPECT_FALSE(parse_number(text)) << text;
  EXPECT_EQ(read("a.obj", "v 0 0 1.# a comment\nv 1 0 0\nv 0 1 0\nvt 1.#QNAN 0\nf 1/1 2/1 3/1\n")
                .appearance.uv_sets.at(0)
                .at(0),
            Uv{});
  EXPECT_THAT(read_pose_file(folder.write("a.csv", "t,x,y,z\n0,0,0,0\n0.1,-nan(ind),1.#QNAN,nan\n")).notes,
              mentions("1 rows have no pose"));
}

TEST_F(TextVariantTest, OldLineEndsPastedSpacesAndAUnitRowChangeNothing) {
  for (const std::string name : {"tristrips.ply", "comments_first.msh", "colours.off", "colours_255.obj"}) {
    std::string text = swapped(sample(name), " 0.4",
                               "\xC2\xA0"
                               "0.4");
    std::ranges::replace(text, '\n', '\r');
    EXPECT_EQ(read(name, text).positions, read(name, sample(name)).positions) << name;
  }
  const PoseTrack track =
      read_pose_file(folder.write("a.csv", "```csv\nt,a.x,a.y,a.z\nms,[cm],mm,-\n500,−20,30,4\n```\n"));
  EXPECT_EQ(track.times.at(0), 0.5);
  EXPECT_THAT(track.poses.at(0).position, testing::Pointwise(testing::DoubleEq(), Triple{-0.2, 0.03, 4}));
  EXPECT_THAT([&] { read_pose_file(folder.write("a.csv", "t,x,y,z\ns,yd,m,m\n0,0,0,0\n")); },
              refuses("a.csv:2:"));
}

TEST_F(TextVariantTest, ACountBelowTheDataIsNotedInEveryFormatThatHasOne) {
  const auto& samples = format_samples();
  EXPECT_THAT(read("a.stl", swapped(samples.at("quad binary.stl"), {"\2\0\0\0", 4}, {"\1\0\0\0", 4})).notes,
              mentions("more facets than its count of 1"));
  EXPECT_THAT(read("a.veg",
                   "*VERTICES\n4 3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n5 1 1 1\n*ELEMENTS\nTET\n1 4\n1 1 2 "
                   "3 4\n2 2 3 4 5\n")
                  .notes,
              testing::AllOf(mentions("more vertices than its count of 4"),
                             mentions("more tetrahedra than its count of 1")));
  EXPECT_THAT(read("a.mesh", swapped(sample("short_count.mesh"), "\n5\n", "\n4\n")).notes,
              mentions("more vertices"));
  EXPECT_THAT(
      read_pose_file(folder.write("a.bvh", swapped(sample("z_up.bvh"), "Frames: 3", "Frames: 1"))).notes,
      mentions("2 more frames"));
  for (const auto& [name, from, to] : {std::tuple{"comments_first.msh", "$Elements\n1", "$Elements\n0"},
                                       {"polydata.vtp", "Polys=\"2\"", "Polys=\"1\""},
                                       {"polydata.vtp", "Points=\"4\"", "Points=\"3\""}})
    EXPECT_THAT([&] { read(name, swapped(sample(name), from, to)); }, testing::Throws<InputError>()) << to;
  for (const auto& [name, bytes] : samples) {
    if (name.starts_with("motion")) continue;
    EXPECT_THAT(read(name, bytes).notes, testing::Not(mentions("than its count"))) << name;
  }
  EXPECT_THAT(read("a.off", "OFF 3 1 3\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n0 1\n1 2\n2 0\n").notes,
              testing::IsEmpty());
}

TEST_F(TextVariantTest, TheOffFamilyGivesOneTriangle) {
  std::string binary = "OFF BINARY\n";
  const auto add = [&](auto... words) {
    for (const uint32_t word : {std::bit_cast<uint32_t>(words)...}) {
      for (const int shift : {24, 16, 8, 0}) binary += static_cast<char>(word >> shift);
    }
  };
  add(3, 1, 0, 0.0F, 0.0F, 0.0F, 1.0F, 0.0F, 0.0F, 0.0F, 2.0F, 0.0F, 3, 0, 1, 2, 0);
  for (const std::string& text : std::vector<std::string>{
           "3 1 0\n0 0 0\n1 0 0\n0 2 0\n3 0 1 2\n", "nOFF\n2\n3 1 0\n0 0\n1 0\n0 2\n3 0 1 2 7\n",
           "4nOFF 3 3 1 0\n0 0 0 1\n2 0 0 2\n0 1 0 0.5\n3 0 1 2\n",
           "noff\n3 1\n0 0 0 0 0 1\n1 0 0 0 0 1\n0 2 0 0 0 1\n3 0 1 2\n", binary}) {
    const Mesh mesh = read("a.off", text);
    EXPECT_THAT(mesh.positions.reshaped(), testing::ElementsAre(0, 0, 0, 1, 0, 0, 0, 2, 0)) << text;
    EXPECT_THAT(mesh.triangles, testing::ElementsAre(Face{0, 1, 2}));
  }
  const Appearance look = read("a.off",
                               "STCNOFF\n3 1 0\n0 0 0 0 0 1 1 0 0 0 0\n1 0 0 0 0 1 0 1 0 0.5 1 0\n0 2 0 0 0 "
                               "1 0 0 1 0 1\n3 0 1 2 51 0 255\n")
                              .appearance;
  EXPECT_THAT(look.colour_sets.at(0),
              testing::ElementsAre(Colour{1, 0, 0, 1}, Colour{0, 1, 0, 0.5}, Colour{0, 0, 1, 1}));
  EXPECT_THAT(look.uv_sets.at(0), testing::ElementsAre(Uv{0, 0}, Uv{1, 0}, Uv{0, 1}));
  EXPECT_EQ(look.materials.at(look.triangle_materials.at(0)).colour, (Colour{0.2F, 0, 1, 1}));
}

TEST_F(TextVariantTest, StripsTurnEveryOtherTriangleAndSkipTheirJoins) {
  const auto faces = testing::ElementsAre(Face{1, 2, 0}, Face{0, 2, 3});
  EXPECT_THAT(read("a.ply", swapped(sample("tristrips.ply"), "7 0 1 2 -1 0 2 3", "5 1 2 0 3 3")).triangles,
              faces);
  std::string strips =
      swapped(swapped(sample("polydata.vtp"), "Strips=\"0\" NumberOfPolys=\"2\"", "Strips=\"1\""),
              "0 1 2 0 2 3", "1 2 0 3");
  strips = swapped(swapped(swapped(strips, "<Polys", "<Strips"), "/Polys", "/Strips"), "3 6", "4");
  EXPECT_THAT(read("a.vtp", strips).triangles, faces);
}

TEST_F(TextVariantTest, SecondOrderElementsKeepTheirOtherNodes) {
  const Mesh triangle = read("a.mesh", sample("triangles_p2.mesh"));
  EXPECT_THAT(triangle.triangles, testing::ElementsAre(Face{0, 1, 2}));
  EXPECT_THAT(triangle.extra_nodes, testing::ElementsAre(3, 4, 5));
  EXPECT_THAT(read("a.mesh", swapped(sample("triangles_p2.mesh"), "TrianglesP2\n1\n1 2 3 4 5 6",
                                     "EdgesP2\n2\n1 2 4 0\n2 3 5"))
                  .strands,
              testing::ElementsAre(testing::ElementsAre(0, 3, 1, 4, 2)));
}

TEST_F(TextVariantTest, SomeVerticesOrFacesMayBeColouredAndOthersNot) {
  EXPECT_THAT(read("a.obj", "v 0 0 0\nv 1 0 0 255 0 51\nv 0 1 0\nf 1 2 3\n").appearance.colour_sets.at(0),
              testing::ElementsAre(kWhite, Colour{1, 0, 0.2F, 1}, kWhite));
  const std::string colours =
      "property uchar red\nproperty uchar green\nproperty uchar blue\nproperty uchar alpha\n";
  const Appearance look =
      read("a.ply",
           "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n" +
               colours + "element face 1\nproperty list uchar int vertex_indices\n" + colours +
               "end_header\n0 0 0 255 0 0 51\n1 0 0 0 0 0 0\n0 1 0 0 0 0 0\n3 0 1 2 0 255 0 255\n")
          .appearance;
  EXPECT_EQ(look.colour_sets.at(0).at(0), (Colour{1, 0, 0, 0.2F}));
  EXPECT_EQ(look.materials.at(look.triangle_materials.at(0)).colour, (Colour{0, 1, 0, 1}));
}

TEST_F(TextVariantTest, ABvhScaleMovesTheJointsBelowIt) {
  std::string text = swapped(sample("scale_channels.bvh"), "  End Site", "// a comment\n  JOINT Head");
  const std::filesystem::path file =
      folder.write("a.bvh", swapped(text, "4 90 0 0 0 0 1 1 1", "4 90 0 90 0 0 1 2 1"));
  const auto near = [](Triple place) { return testing::Pointwise(testing::DoubleNear(1e-9), place); };
  EXPECT_THAT(read_pose_file(file, {.joint = "Head", .scale = 1}).poses.back().position, near({-136, 90, 0}));
  EXPECT_THAT(read_bvh_skeleton(file, {.scale = 1}).joints.at(1).local.poses.back().position,
              near({0, 140, 0}));
}

}  // namespace
}  // namespace lissom
