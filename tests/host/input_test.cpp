#include "host/prepare/make_body.h"
#include "tests/support/bodies.h"
#include "tests/support/files.h"

namespace lissom {
namespace {

using testing::ElementsAre;

constexpr const char* kTwoTets =
    "MeshVersionFormatted 1\nDimension\n3\n# comment\nVertices\n5\n0 0 0 0\n1 0 0 0\n0 1 0 0\n0 0 1 0\n1 1 1 "
    "0\n"
    "Edges\n1\n1 2 0\nTetrahedra\n2\n1 2 3 4 0\n2 4 3 5 0\n";
constexpr const char* kScene =
    "[mesh]\nfile = 'a.mesh'\n[material]\nyoung = 1e5\npoisson = 0.4\ndensity = 600\n[attach]\nvertices = "
    "[0, 1, 2]\n";

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

class InputTest : public testing::Test {
 protected:
  Body load(const std::string& scene, const std::string& mesh = kTwoTets,
            const std::vector<std::string>& overrides = {}) {
    folder.write("a.mesh", mesh);
    return body_of(read_scene(folder.write("scene.toml", scene), overrides));
  }
  auto with_scene(const std::string& from, const std::string& to) {
    return [=, this] { load(replaced(kScene, from, to)); };
  }
  auto with_mesh(const std::string& from, const std::string& to) {
    return [=, this] { load(kScene, replaced(kTwoTets, from, to)); };
  }
  Mesh read(const std::string& name, const std::string& text) { return read_mesh(folder.write(name, text)); }

  TempFolder folder;
};

TEST_F(InputTest, ScalesThenRotatesAboutXThenYThenZ) {
  const Body body = load(replaced(kScene, "[material]", "scale = 2\nrotate = [90, 90, 0]\n[material]"));
  EXPECT_TRUE(body.rest.positions.col(2).isApprox(Eigen::Vector3d(2, 0, 0)));
  EXPECT_NEAR(body.masses.sum(), 600 * 8 * 0.5, 1e-9);  // one of the two tets is inside out
  EXPECT_EQ(surface_triangles(body.rest).size(), 6);
}

TEST_F(InputTest, APresetFillsWhatTheSceneLeavesOut) {
  const Material material = load(replaced(kScene, "young = 1e5", "preset = 'rubber'")).material;
  EXPECT_EQ(material.young, 2e6);
  EXPECT_EQ(material.density, 600);
  EXPECT_THAT(with_scene("young = 1e5", "preset = 'cheese'"), refuses("scene.toml:4:", "\"jelly\""));
}

TEST_F(InputTest, OverridesWin) {
  EXPECT_NEAR(load(kScene, kTwoTets, {"material.density=2", "train.seed=1"}).masses.sum(), 1, 1e-9);
  EXPECT_THAT([&] { load(kScene, kTwoTets, {"train.sead=1"}); },
              refuses("in an override", "did you mean 'seed'"));
}

TEST_F(InputTest, UnusedVerticesRideWithTheDriver) {
  const Body body = load(kScene, replaced(replaced(kTwoTets, "\n5\n", "\n6\n"), "Edges", "7 7 7 0\nEdges"));
  EXPECT_THAT(body.attached, ElementsAre(true, true, true, false, false, true));
}

TEST_F(InputTest, NamesTheLineAndCauseOfABadScene) {
  EXPECT_THAT(with_scene("a.mesh", "b.mesh"), refuses("scene.toml:2:", "b.mesh: no such file"));
  EXPECT_THAT(with_scene("young", "yung"), refuses("scene.toml:4:", "did you mean 'young'"));
  EXPECT_THAT(with_scene("[material]", "[materal]"), refuses("scene.toml:3:", "did you mean 'material'"));
  EXPECT_THAT(with_scene("young = 1e5\n", ""), refuses("scene.toml:3:", "young is missing"));
  EXPECT_THAT(with_scene("1e5", "nan"), refuses("scene.toml:4:", "not a finite number"));
  EXPECT_THAT(with_scene("1e5", "-3"), refuses("scene.toml:4:", "must be from"));
  EXPECT_THAT(with_scene("1e5", "'soft'"), refuses("scene.toml:4:", "must be a number"));
  EXPECT_THAT(with_scene("0.4", "0.5"), refuses("scene.toml:5:", "poisson is 0.5"));
  EXPECT_THAT(with_scene("0.4", "0,4"), refuses("scene.toml:5:", "not valid TOML"));
  EXPECT_THAT(with_scene("[material]", "kind = 'shell'\n[material]"), refuses("thickness is missing"));
  EXPECT_THAT(with_scene("[material]", "kind = 'rods'\n[material]"),
              refuses("scene.toml:3:", "needs strands"));
}

TEST_F(InputTest, NamesTheCauseOfABadAttachment) {
  EXPECT_THAT(with_scene("vertices = [0, 1, 2]", "box = [[5, 5, 5], [6, 6, 6]]"),
              refuses("scene.toml:8:", "attachment is empty", "[0, 0, 0] to [1, 1, 1]"));
  EXPECT_THAT(with_scene("[attach]\nvertices = [0, 1, 2]", ""), refuses("attachment is empty"));
  EXPECT_THAT(with_scene("[0, 1, 2]", "[5]"), refuses("scene.toml:8:", "vertices 0 to 4"));
  EXPECT_THAT(with_scene("[0, 1, 2]", "[0, 1, 2, 3, 4]"), refuses("nothing can move"));
  const std::string apart =
      replaced(replaced(replaced(kTwoTets, "\n5\n", "\n8\n"), "Edges", "2 1 1 0\n1 2 1 0\n1 1 2 0\nEdges"),
               "2 4 3 5", "5 6 7 8");
  EXPECT_THAT([&] { load(kScene, apart); },
              refuses("unattached component", "4 vertices connected to vertex 4"));
}

TEST_F(InputTest, NamesTheLineAndCauseOfABadMesh) {
  EXPECT_THAT(with_mesh("0 1 0 0", "0 nan 0 0"), refuses("a.mesh:9:", "'nan' is not a finite number"));
  EXPECT_THAT(with_mesh("2 4 3 5", "2 4 3 6"), refuses("a.mesh:18:", "from 1 to 5"));
  EXPECT_THAT(with_mesh("\n5\n", "\n4000000000\n"), refuses("a.mesh:6:", "vertex count"));
  EXPECT_THAT(with_mesh("2 4 3 5 0\n", "2 4"), refuses("a.mesh:18:", "the file ends"));
  EXPECT_THAT(with_mesh("Edges", "Hexahedra"), refuses("a.mesh:13:", "hexahedra"));
  EXPECT_THAT(with_mesh("0 0 1 0", "1 1 0 0"), refuses("a.mesh", "0, 1, 2, 3", "is flat"));
}

TEST_F(InputTest, ReadsTetGenFromEitherBaseWithAttributes) {
  folder.write("zero.ele", "1 4 1\n0 0 1 2 3 7\n");
  folder.write("one.ele", "# elements\n1 4 0\n1 1 2 3 4\n");
  const Mesh zero = read("zero.node", "4 3 1 1\n0 0 0 0 9 1\n1 1 0 0 9 1\n2 0 1 0 9 1\n3 0 0 2 9 1\n");
  const Mesh one = read("one.node", "4 3 0 0\r\n1 0 0 0\r\n2 1 0 0 # note\r\n\r\n3 0 1 0\r\n4 0 0 2");
  EXPECT_EQ(zero.positions, one.positions);
  EXPECT_EQ(one.positions(2, 3), 2);
  EXPECT_EQ(zero.tets, one.tets);
  EXPECT_THAT([&] { read("alone.node", "1 3 0 0\n0 0 0 0\n"); }, refuses("alone.ele: no such file"));
}

TEST_F(InputTest, ReadsObjFacesAndJoinsLinesIntoStrands) {
  const std::string points = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 2 0 1\nvt 0 0\n";
  EXPECT_THAT(read("a.obj", points + "f 1/1 2/1/1 3//1 -2\n").triangles,
              ElementsAre(Face{0, 1, 2}, Face{0, 2, 3}));
  EXPECT_THAT(read("a.obj", points + "l 2 3\nl 1 2\nl 5 4\n").strands,
              ElementsAre(ElementsAre(2, 1, 0), ElementsAre(4, 3)));
  EXPECT_THAT(read("a.obj", points + "l 1 2\nl 2 3\nl 3 1\n").strands, ElementsAre(ElementsAre(0, 1, 2, 0)));
  EXPECT_THAT([&] { read("a.obj", points + "l 1 2 3\nl 2 4\n"); }, refuses("branch at vertex 2"));
  EXPECT_THAT([&] { read("a.obj", "v 0,5 0 0\n"); }, refuses("a.obj:1:", "'0,5'"));
  EXPECT_THAT([&] { read("a.obj", points + "f 1 2 9\n"); }, refuses("a.obj:7:", "'9'"));
}

TEST_F(InputTest, RodsAreClampedUnlessPinned) {
  folder.write("hair.obj", "v 0 0 0\nv 0 -1 0\nv 0 -2 0\nl 1 2 3\n");
  const std::string scene = "[mesh]\nfile = 'hair.obj'\n[material]\nyoung = 1e7\nradius = 0.001\n";
  EXPECT_THAT(load(scene).attached, ElementsAre(true, true, false));
  EXPECT_THAT(load(scene + "[attach]\nroots = 'pinned'\n").attached, ElementsAre(true, false, false));
}

}  // namespace
}  // namespace lissom
