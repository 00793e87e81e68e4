#include <Eigen/Geometry>

#include "host/math/random.h"
#include "host/mesh/mesh.h"
#include "host/motion/motion_file.h"
#include "tests/host/format_samples.h"
#include "tests/support/files.h"

namespace lissom {
namespace {

using testing::ElementsAre;

class MeshFormatTest : public testing::Test {
 protected:
  Mesh read(const std::string& name, const std::string& bytes) {
    return read_mesh(folder.write(name, bytes));
  }
  auto reading(const std::string& name, const std::string& from, const std::string& to) {
    return [=, this] {
      std::string bytes = format_samples().at(name);
      read(name, bytes.replace(bytes.find(from), from.size(), to));
    };
  }
  template <class Check>
  void for_each_sample(const std::string& prefix, const Check& check) {
    for (const auto& [name, bytes] : format_samples()) {
      SCOPED_TRACE(name);
      if (name.starts_with(prefix)) check(read(name, bytes));
    }
  }
  TempFolder folder;
};

std::vector<double> coordinates(const Mesh& mesh) {
  return {mesh.positions.data(), mesh.positions.data() + mesh.positions.size()};
}

TEST_F(MeshFormatTest, EveryVolumeFormatGivesTheSameTet) {
  for_each_sample("tet", [](const Mesh& mesh) {
    EXPECT_THAT(coordinates(mesh), ElementsAre(0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 2));
    EXPECT_THAT(mesh.tets, ElementsAre(ElementsAre(0, 1, 2, 3)));
    EXPECT_TRUE(mesh.triangles.empty());
  });
}

TEST_F(MeshFormatTest, EverySurfaceFormatGivesTheSameQuad) {
  for_each_sample("quad", [](const Mesh& mesh) {
    EXPECT_THAT(coordinates(mesh), ElementsAre(0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0));
    EXPECT_THAT(mesh.triangles, ElementsAre(Face{0, 1, 2}, Face{0, 2, 3}));
  });
}

TEST_F(MeshFormatTest, EveryGroomFormatGivesTheSameStrands) {
  for_each_sample("strands", [](const Mesh& mesh) {
    EXPECT_THAT(coordinates(mesh), ElementsAre(0, 0, 0, 0, -1, 0, 1, 0, 0, 1, -1, 0, 1, -2, 0));
    EXPECT_THAT(mesh.strands, ElementsAre(ElementsAre(0, 1), ElementsAre(2, 3, 4)));
  });
  EXPECT_THAT(coordinates(read("a.tfx", format_samples().at("one strand.tfx"))),
              ElementsAre(0, 0, 0, 0, -1, 0));
}

TEST_F(MeshFormatTest, AConcaveFaceKeepsItsArea) {
  const Mesh mesh = read("a.obj", "v 2 0 0\nv 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nf 1 2 3 4 5 6\n");
  double area = 0;
  for (const auto& [a, b, c] : mesh.triangles)
    area += (mesh.positions.col(b) - mesh.positions.col(a))
                .cross(mesh.positions.col(c) - mesh.positions.col(a))
                .norm() /
            2;
  EXPECT_DOUBLE_EQ(area, 3);
}

TEST_F(MeshFormatTest, MixedIndexBasesAreReadAndReported) {
  EXPECT_THAT(read("a.veg", format_samples().at("tet.veg")).notes,
              ElementsAre(testing::HasSubstr("counting from 0")));
  EXPECT_THAT(reading("tet.veg", "2, 3", "2, 4"), refuses("tet.veg:10:", "from 0 to 3"));
}

TEST_F(MeshFormatTest, WhatCannotBeSimulatedIsRefusedByName) {
  EXPECT_THAT(reading("tet.vtk", "\n10", "\n12"), refuses("1 hexahedra"));
  EXPECT_THAT(reading("tet 2.msh", "1 2 2 0 1 1 3 5", "1 7 0 1 3 5 9 1"), refuses("1 pyramids"));
  EXPECT_THAT(reading("tet.veg", "TET", "CUBIC"), refuses("hexahedra"));
  EXPECT_THAT(reading("tet 4.msh", "4.1", "4"), refuses("version 4 is not supported"));
  EXPECT_THAT(reading("tet zlib.vtu", "ZLib", "LZ4"), refuses("vtkLZ4DataCompressor"));
  EXPECT_THAT(
      reading("quad.gltf", "\"scenes\"", R"("extensionsRequired": ["KHR_gaussian_splatting"], "scenes")"),
      refuses("KHR_gaussian_splatting"));
  EXPECT_THAT(reading("quad.obj", "v 1 0 0", "v;1;0;0"), refuses("quad.obj:2:", "plain spaces"));
  EXPECT_THAT([&] { read("a.fbx", "Kaydara FBX Binary  "); }, refuses("a.fbx", "cannot be read as FBX"));
}

TEST_F(MeshFormatTest, AHeaderThatClaimsBillionsIsRefused) {
  EXPECT_THAT(reading("tet 2.msh", "\n4\n", "\n4000000000\n"), refuses("node count"));
  EXPECT_THAT(reading("tet 4.msh", "2 4 1 4", "2 4000000000 1 4"), refuses("node count"));
  EXPECT_THAT(reading("tet.vtk", "POINTS 4", "POINTS 4000000000"), refuses("point count"));
  EXPECT_THAT(reading("tet zlib.vtu", "'4'", "'4000000000'"), refuses("limit of 5000000"));
  EXPECT_THAT(reading("tet.veg", "4 3", "4000000000 3"), refuses("vertex count"));
  EXPECT_THAT(reading("quad.ply", "vertex 4", "vertex 4000000000"), refuses("to 5000000"));
  EXPECT_THAT(reading("quad.off", "4 1 0", "4000000000 1 0"), refuses("vertex count"));
  EXPECT_THAT(reading("quad.gltf", "\"count\": 4", "\"count\": 4000000000"), refuses("limit"));
  EXPECT_THAT(reading("quad binary.stl", std::string("\2\0\0\0", 4), "\xFF\xFF\xFF\xFF"),
              refuses("facet count"));
  EXPECT_THAT(reading("strands.hair", std::string("\5\0\0\0", 4), "\xFF\xFF\xFF\xFF"),
              refuses("at byte 12", "point count"));
  EXPECT_THAT(reading("strands.data", std::string("\2\0\0\0", 4), "\xFF\xFF\xFF\x7F"),
              refuses("strand count"));
}

TEST_F(MeshFormatTest, ADamagedFileIsReadSoundlyOrRefused) {
  Random random(1, 0);
  int refused = 0;
  for (const auto& [name, whole] : format_samples()) {
    for (int round = 0; round < 40; ++round) {
      std::string bytes = whole;
      bytes[random.below(bytes.size())] = "\x7F\xFF 9-\n"[random.below(7)];
      if (round % 4 == 0) bytes.resize(random.below(bytes.size()));
      try {
        if (name.starts_with("motion")) {
          EXPECT_FALSE(read_motion(folder.write(name, bytes), {}).poses.empty()) << name;
          continue;
        }
        const Mesh mesh = read(name, bytes);
        EXPECT_TRUE(mesh.positions.allFinite()) << name;
        for (const Face& face : surface_triangles(mesh))
          EXPECT_LT(std::ranges::max(face), mesh.vertex_count()) << name;
      } catch (const InputError&) {
        ++refused;
      }
    }
  }
  EXPECT_GT(refused, 300);
}

}  // namespace
}  // namespace lissom
