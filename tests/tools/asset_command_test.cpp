#include <Eigen/Geometry>
#include <regex>

#include "datasets/shapes.h"
#include "deploy/io/pose_file.h"
#include "deploy/io/text.h"
#include "host/asset/embedding.h"
#include "host/mesh/gltf_file.h"
#include "host/motion/generate.h"
#include "tests/support/command.h"

namespace lissom {
namespace {

using testing::HasSubstr;

const std::string kFirstOrder =
    kPaperPhysics + std::string(" --set simulation.step=0.03333333333333333 --set motion.frames=600");

class AssetCommandTest : public CommandFixture {
 protected:
  /// Returns the RMS distance between playback and simulation, as a share of the motion's size.
  double bake_and_compare(const Mesh& mesh, const std::string& settings) {
    write_mesh(folder / "a.obj", mesh);
    Random random(5, 0);
    write_pose_file(folder / "m.csv", generate_motion({.acceleration = 8, .tilt = 10}, 1.0 / 30, 60, random),
                    1.0 / 30);
    json("lissom init a.obj");
    const nlohmann::json report = json(
        "lissom bake scene.toml -o baked --endurance 100 --set motion.tilt=15 --set train.basis=24"
        " --set train.autoencoder_steps=200 --set train.integrator_steps=1000 --set train.batch=96" +
        settings);
    EXPECT_EQ(report["vertices"], mesh.vertex_count());
    EXPECT_LT(report["relative_error"], 0.3);
    json("lissom simulate scene.toml --motion m.csv -o simulated.npy" + settings);
    json("lissom-run baked/model.lsm --motion m.csv -o played.npy");
    EXPECT_EQ(trajectory("played.npy").size() % mesh.positions.size(), 0);
    const Eigen::VectorXf difference = trajectory("played.npy") - trajectory("simulated.npy");
    return std::sqrt(3 * difference.cwiseAbs2().mean()) / report["motion_size_m"].get<double>();
  }
};

TEST_F(AssetCommandTest, ASurfaceBakesAsASolidThatPlaysItsOwnVertices) {
  Mesh surface = make_tail(6, 20);
  surface.triangles = surface_triangles(surface);
  surface.tets.clear();
  EXPECT_LT(bake_and_compare(surface, kFirstOrder + " --set mesh.budget=150"), 0.2);

  // The GLB's blend shapes and the OBJ sequence both give the played frame.
  constexpr int kFrame = 20;
  const Eigen::Index size = surface.positions.size();
  const Points played =
      trajectory("played.npy").segment(kFrame * size, size).cast<double>().reshaped(3, size / 3);
  const std::string animate = "lissom animate scene.toml" + kFirstOrder +
                              " --set mesh.budget=150 --model baked/model.lsm --motion "
                              "m.csv -o ";
  json(animate + "'frames/a b.obj'");
  EXPECT_TRUE(read_mesh(folder / "frames/a b_0020.obj").positions.isApprox(played, 1e-4));
  json(animate + "a.glb");
  const GltfFile glb(folder / "a.glb");
  const tinygltf::Primitive& primitive = glb.model.meshes[0].primitives[0];
  const auto track = [&](int index) { return glb.values(glb.model.animations[0].samplers[index].output, 0); };
  Points shape = glb.values(primitive.attributes.at("POSITION"), 3);
  for (int i = 0; i < std::ssize(primitive.targets); ++i)
    shape += track(2)(kFrame * std::ssize(primitive.targets) + i) *
             glb.values(primitive.targets[i].at("POSITION"), 3);
  const Eigen::Quaterniond rotation(Eigen::Vector4d(track(1).col(kFrame)));
  EXPECT_LT(((rotation.matrix() * shape).colwise() + Eigen::Vector3d(track(0).col(kFrame)) - played)
                .lpNorm<Eigen::Infinity>(),
            1e-3);
}

TEST_F(AssetCommandTest, ASurfaceBakesInThePhysicsThatInitWrites) {
  Mesh surface = make_tail(6, 20);
  surface.triangles = surface_triangles(surface);
  surface.tets.clear();
  EXPECT_LT(bake_and_compare(surface, " --set mesh.budget=150 --set motion.frames=12000"), 0.2);
}

TEST_F(AssetCommandTest, AGroomBakesOnGuides) {
  EXPECT_LT(
      bake_and_compare(make_hair(40, 15), kFirstOrder + " --set mesh.budget=72 --set material.young=4e8"),
      0.3);
}

TEST_F(AssetCommandTest, ARepairedGroomPlaysItsOwnVertices) {
  Mesh groom = make_hair(3, 10);
  groom.positions.col(5) = groom.positions.col(4);
  EXPECT_LT(bake_and_compare(groom, kFirstOrder + " --set material.young=4e8"), 0.3);
}

TEST_F(AssetCommandTest, InitKeepsAnEditedSceneAndABadBakeSaysSo) {
  write_mesh(folder / "a.mesh", make_tail(3, 7));
  EXPECT_EQ(json("lissom init a.mesh")["kind"], "solid");
  EXPECT_TRUE(std::filesystem::exists(folder / "scene.preview.html"));
  EXPECT_EQ(run("lissom init a.mesh"), 1);
  EXPECT_THAT(err, HasSubstr("already exists"));
  json(std::string("lissom bake scene.toml -o a --recipe paper") + kBrief);
  EXPECT_THAT(err, HasSubstr("warning: Poor"));
}

/// LISSOM_TEST_DATA names a folder of other tools' files, with their counts in SOURCES.tsv.
TEST_F(AssetCommandTest, InspectGivesTheListedFactsOfPublicFiles) {
  const char* data = std::getenv("LISSOM_TEST_DATA");
  if (data == nullptr) GTEST_SKIP() << "LISSOM_TEST_DATA is not set";
  const std::string table = read_text(std::filesystem::path(data) / "SOURCES.tsv");
  const std::vector<std::string_view> rows = split(trim(table, "\n"), '\n');
  const std::vector<std::string_view> header = split(rows[0], '\t');
  for (const std::string_view row : std::span(rows).subspan(1)) {
    const auto cell = [&](const char* name) {
      return std::string(split(row, '\t')[std::ranges::find(header, name) - header.begin()]);
    };
    const std::string elements = cell("elements");
    if (elements.empty()) continue;
    SCOPED_TRACE(cell("file"));
    const std::string command = fmt::format("lissom inspect '{}/{}'", data, cell("file"));
    if (const bool branching = row.find("branching") != std::string_view::npos;
        branching || elements.find("hex") != std::string::npos) {
      EXPECT_EQ(run(command), 1);
      EXPECT_THAT(err, HasSubstr(branching ? "branching rod network" : "hexahedra"));
      continue;
    }
    const nlohmann::json facts = json(command);
    const auto listed = [&](const std::string& what) {
      std::smatch match;
      return std::regex_search(elements, match, std::regex("(\\d+) " + what)) ? std::stoi(match[1]) : 0;
    };
    if (cell("vertices").empty()) {
      EXPECT_EQ(facts["frames"], listed("frames") + listed("poses"));
      continue;
    }
    EXPECT_EQ(facts["vertices"], std::stoi(cell("vertices")));
    EXPECT_EQ(facts.value("tets", 0), listed("tet"));
    EXPECT_EQ(facts.value("strands", 0), listed("strands") + int{listed("l records") > 0});
    const int triangles =
        listed("tet") > 0 ? 0 : listed("tri") + 2 * listed("quad") + 3 * listed("n-gon");  // all pentagons
    EXPECT_EQ(facts.value("triangles", 0), triangles);
    if (row.find("node transforms") != std::string_view::npos)
      continue;  // listed before them, but inspected after
    const std::string sizes = cell("bbox_size");
    for (size_t axis = 0; axis < 3; ++axis) {
      const double size = parse_number(words(sizes)[2 * axis]).value_or(NAN);
      EXPECT_NEAR(facts["max"][axis].get<double>() - facts["min"][axis].get<double>(), size, 1e-3 * size);
    }
  }
}

}  // namespace
}  // namespace lissom
