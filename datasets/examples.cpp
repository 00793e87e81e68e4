#include "datasets/examples.h"

#include <fmt/format.h>

#include <map>
#include <numbers>

#include "datasets/character_motion.h"
#include "datasets/character_scene.h"
#include "datasets/shapes.h"
#include "deploy/io/files.h"
#include "deploy/io/pose_file.h"
#include "host/motion/generate.h"
#include "host/outfit/outfit.h"

namespace lissom {
namespace {

namespace fs = std::filesystem;

constexpr double kStep = 1.0 / 30;

struct Example {
  Mesh mesh;
  std::string settings;  // the scene from just after the mesh's file name
  std::vector<Clip> train;
  std::vector<Clip> test;
  Mesh collider = {};  // written as collider.obj
};

/// A scene of the paper's, with its physics in place of the defaults. Each argument holds whole lines.
std::string paper_settings(const std::string& material, const std::string& more) {
  return R"(budget = 100000  # every vertex is simulated

[material]
)" + material +
         R"(model = "stvk"
bending = "hinges"
damping = 0

[simulation]
integrator = "implicit-euler"
step = 0.03333333333333333

)" + more +
         "\n[train]\nmodel = \"network\"\n";
}

std::string paper_solid(const std::string& young, const std::string& box) {
  return paper_settings("young = " + young + "\npoisson = 0.48\ndensity = 1000\n",
                        "[attach]\nbox = " + box + "\n");
}

std::string paper_hair() {
  return paper_settings("young = 4e7\ndensity = 1320\nradius = 0.0007\n", "[attach]\nroots = \"clamped\"\n");
}

Example tail(const fs::path&) {
  return {.mesh = make_tail(5, 22),
          .settings = R"(
[material]
young = 1e5
poisson = 0.45
density = 1000

[attach]
box = [[-1, -0.001, -1], [1, 1, 1]]
)",
          .train = {},
          .test = {}};
}

Example tail_slider(const fs::path& none) {
  Example example = tail(none);
  example.settings += R"(
[controls]
stiffness = [0.3, 3]
damping = [0, 10]
)";
  return example;
}

Example hair_on_head(const fs::path&) {
  return {.mesh = make_combed_hair(80, 15),
          .settings = R"(
[material]
preset = "hair"

[[collider]]  # head
shape = "sphere"
center = [0, 0, 0]
radius = 0.09

[[collider]]  # neck
shape = "capsule"
from = [0, -0.05, 0]
to = [0, -0.25, 0]
radius = 0.05
)",
          .train = {},
          .test = {}};
}

Example cape(const fs::path&) {
  return {.mesh = make_cape(15, 22),
          .settings = R"(
[material]
young = 2e5
thickness = 0.01

[attach]
top = 0.001

[[collider]]
shape = "mesh"
file = "collider.obj"

[controls]
wind = 5
)",
          .train = {},
          .test = {},
          .collider = make_torso()};
}

/// A clip from the driver's speed at each frame. `place` turns the distance so far into a pose.
template <class Speed, class Place>
Clip travel(int frames, const Speed& speed, const Place& place) {
  Clip clip;
  double distance = 0;
  for (int frame = 0; frame < frames; ++frame) {
    clip.emplace_back(place(distance));
    distance += speed(frame) * kStep;
  }
  return clip;
}

Example hair_translation(const fs::path&) {
  const auto along_x = [](double x) { return Pose{.position = {x, 0, 0}}; };
  const auto reversal = [](int frame) { return frame / 10 % 2 == 0 ? 1.0 : -1.0; };
  Example example{.mesh = make_hair(60, 30), .settings = paper_hair(), .train = {}, .test = {}};
  for (int i = 1; i <= 12; ++i) {
    example.train.push_back(travel(100, [&](int frame) { return 0.05 * i * reversal(frame); }, along_x));
  }
  example.test = {
      travel(200, [&](int frame) { return (frame < 100 ? 0.7 : 0.07) * reversal(frame); }, along_x)};
  return example;
}

Example hair_rotation(const fs::path&) {
  const auto spin = [](double rate) {  // rad/s
    return travel(
        100, [=](int) { return rate; },
        [](double angle) { return Pose{.rotation = from_rotation_vector({0, angle, 0})}; });
  };
  Example example{.mesh = make_hair(120, 30),
                  .settings = paper_hair(),
                  .train = {},
                  .test = {spin(2.625), spin(4.125), spin(6.75)}};
  for (int i = 0; i < 7; ++i) example.train.push_back(spin(1.5 + 0.75 * i));
  return example;
}

/// One sequence, of which the first `train_frames` train and the rest test.
void split_sequence(Example& example, const MotionLimits& limits, size_t train_frames, size_t test_frames) {
  Random random(2025, 0);
  example.train = {generate_motion(limits, kStep, train_frames, random)};
  Random unseen(2025, 2);
  example.test = {generate_motion(limits, kStep, test_frames, unseen)};
}

Example cloth(const fs::path&) {
  Example example{
      .mesh = make_hanging_sheet(0.6, 0.8, 12, 16),
      .settings = paper_settings("young = 1e6\npoisson = 0.45\ndensity = 1500\nthickness = 0.003\n",
                                 "[attach]\nvertices = [0, 11]\n"),
      .train = {},
      .test = {}};
  split_sequence(example, {.acceleration = 12, .tilt = 0, .turn = 0}, 750, 750);
  for (Clip* clip : {example.train.data(), example.test.data()}) {
    for (DriverPose& pose : *clip) pose = pose.moved_to({0, 0, pose.frame().position[2]});
  }
  return example;
}

Example armadillo(const fs::path& mesh_file) {
  Example example{.mesh = read_mesh(mesh_file),
                  .settings = "rotate = [0, 0, 180]\n" + paper_solid("3e5", "[[-1, -0.025, -1], [1, 1, 1]]"),
                  .train = {},
                  .test = {}};
  // Half a metre tall, centred, with its soles on y = 0.
  Points& points = example.mesh.positions;
  const Eigen::Vector3d low = points.rowwise().minCoeff();
  const Eigen::Vector3d high = points.rowwise().maxCoeff();
  const Eigen::Vector3d soles((low.x() + high.x()) / 2, low.y(), (low.z() + high.z()) / 2);
  points = (points.colwise() - soles) * (0.5 / (high.y() - low.y()));
  split_sequence(example, {.tilt = 0, .turn = 0}, 780, 520);
  return example;
}

Example bunny_ears(const fs::path&) {
  Example example{.mesh = make_bunny_ears(),
                  .settings = paper_solid("1e6", "[[-1, -1, -1], [1, 0.081, 1]]"),
                  .train = {},
                  .test = {}};
  split_sequence(example, {.tilt = 20, .turn = 60}, 540, 360);
  return example;
}

Example beam(const fs::path&) {
  // Held upright, the beam hardly bends. Swinging it level in three frames drops it under its own weight.
  const auto drop = [](int frames) {
    return travel(
        frames, [](int frame) { return frame < 3 ? 10.0 : 0.0; },
        [](double share) {
          return Pose{.rotation = from_rotation_vector({0, 0, (share - 1) * std::numbers::pi / 2})};
        });
  };
  return {.mesh = make_beam(0.5, 0.05, 31, 4),
          .settings = paper_solid("2e6", "[[-1, -1, -1], [0.001, 1, 1]]"),
          .train = {drop(100)},
          .test = {drop(300)}};
}

const std::map<std::string, Example (*)(const fs::path&)>& examples() {
  static const std::map<std::string, Example (*)(const fs::path&)> kExamples{
      {"tail", tail},
      {"tail-slider", tail_slider},
      {"hair-on-head", hair_on_head},
      {"cape", cape},
      {"hair-translation", hair_translation},
      {"hair-rotation", hair_rotation},
      {"cloth", cloth},
      {"armadillo", armadillo},
      {"bunny-ears", bunny_ears},
      {"beam", beam}};
  return kExamples;
}

std::string write_clips(const fs::path& folder, const char* role, const std::vector<Clip>& clips) {
  std::vector<std::string> names;
  for (const Clip& clip : clips) {
    names.push_back(fmt::format("{}-{}.csv", role, names.size() + 1));
    write_pose_file(folder / names.back(), clip, kStep);
  }
  return fmt::format("{} = [\"{}\"]\n", role, fmt::join(names, "\", \""));
}

fs::path write_character_example(const fs::path& folder) {
  constexpr double kSecondsOfPlay = 10;
  const fs::path file = folder / "character.glb";
  write_example_character(file);
  const auto name_of = [](const fs::path& path) { return path.filename().string(); };
  write_file(folder / "hair.toml", character_scene({.mesh = file, .parts = {"Hair"}}, name_of));
  write_file(folder / "scene.toml", character_scene({.mesh = file, .parts = {"Skirt"}}, name_of));
  const Scene scene = read_scene(folder / "scene.toml");
  const SkeletonDriver driver = load_outfit(scene).driver;
  write_skeleton_poses(
      folder / "play.csv", driver.skeleton,
      played_motion(scene, driver.skeleton, load_library(scene, driver), Purpose::kPractice, kSecondsOfPlay));
  return scene.file;
}

}  // namespace

std::vector<std::string> example_names() {
  std::vector<std::string> names{"character"};
  for (const auto& [name, make] : examples()) names.push_back(name);
  return names;
}

fs::path write_example(const std::string& name, const fs::path& folder, const fs::path& mesh_file) {
  if (name == "character") return write_character_example(folder);
  const Example example = examples().at(name)(mesh_file);
  const std::string mesh_name = name + (example.mesh.tets.empty() ? ".obj" : ".mesh");
  write_mesh(folder / mesh_name, example.mesh);
  if (example.collider.vertex_count() > 0) write_mesh(folder / "collider.obj", example.collider);
  std::string scene = fmt::format("[mesh]\nfile = \"{}\"\n{}", mesh_name, example.settings);
  if (!example.train.empty()) {
    scene += "\n[motion]\n" + write_clips(folder, "train", example.train) +
             write_clips(folder, "test", example.test);
  }
  write_file(folder / "scene.toml", scene);
  Random random(2025, 1);
  write_pose_file(folder / "play.csv",
                  example.test.empty() ? generate_game_motion(kStep, 300, random) : example.test.back(),
                  kStep);
  return folder / "scene.toml";
}

}  // namespace lissom
