#include <fmt/format.h>
#include <fmt/ranges.h>

#include "deploy/io/input_error.h"
#include "deploy/io/text.h"
#include "deploy/tools/player.h"
#include "host/asset/proxies.h"
#include "host/motion/motion_file.h"
#include "tools/cli/commands.h"

namespace lissom {
namespace {

Json inspect_mesh(const Mesh& mesh) {
  Json facts{{"type", "mesh"}, {"vertices", mesh.vertex_count()}};
  if (!mesh.tets.empty()) facts["tets"] = mesh.tets.size();
  if (!mesh.triangles.empty()) facts["triangles"] = mesh.triangles.size();
  if (!mesh.strands.empty()) facts["strands"] = mesh.strands.size();
  const auto triple = [](const Eigen::Vector3d& v) { return std::array{v.x(), v.y(), v.z()}; };
  facts["min"] = triple(mesh.positions.rowwise().minCoeff());
  facts["max"] = triple(mesh.positions.rowwise().maxCoeff());
  facts["notes"] = repair(mesh, true).mesh.notes;
  return facts;
}

Json inspect_motion(const PoseTrack& track) {
  Json facts{{"type", "motion"},
             {"frames", track.stored_frames},
             {"seconds", track.times.back() - track.times.front()}};
  if (!track.joints.empty()) facts["joints"] = track.joints;
  facts["notes"] = track.notes;
  return facts;
}

void add_gltf_animations(const std::filesystem::path& path, Json& facts) {
  for (const auto& [name, channels, frames, seconds] : gltf_animations(path)) {
    facts["frames"] = std::max(facts.value("frames", size_t{0}), frames);
    facts["seconds"] = std::max(facts.value("seconds", 0.0), seconds);
    facts["animations"].push_back(
        {{"name", name}, {"channels", channels}, {"frames", frames}, {"seconds", seconds}});
  }
}

/// It may hold a mesh, animations or both. A rig that cannot be used does not hide its mesh.
Json inspect_scene_file(const std::filesystem::path& path) {
  RigFile file = read_rig_file(path);
  const bool only_motion = !file.has_meshes && !file.hierarchy.animations.empty();
  Json facts = only_motion ? Json{{"type", "motion"}} : inspect_mesh(read_mesh(path));
  if (is_gltf_file(path)) add_gltf_animations(path, facts);
  try {
    const Character character = make_character(std::move(file));
    for (const std::string& note : character.notes) facts["notes"].push_back(note);
    if (!character.joints.empty()) facts.update(character_facts(character));
  } catch (const InputError& error) {
    facts["notes"].push_back(std::string("its rig cannot be used: ") + error.what());
  }
  return facts;
}

Json inspect_model(const ModelData& model) {
  Json facts{{"type", "model"},
             {"vertices", model.vertices()},
             {"surface_triangles", model.triangles.size() / 3},
             {"latent", model.latent()},
             {"basis", model.coefficients()},
             {"step", model.step},
             {"gravity", model.gravity},
             {"encoding", model.encoding == Encoding::kDriverFrame ? "driver frame" : "world axes"}};
  if (model.strands.count > 0) facts["strands"] = model.strands.count;
  if (const NodeData& nodes = model.nodes; !nodes.empty()) {
    facts["nodes"] = {{"free", nodes.free_count},
                      {"pins", nodes.count() - nodes.free_count},
                      {"springs", nodes.neighbours.size() / 2},
                      {"substeps", nodes.substeps}};
  }
  if (const CoarseData& coarse = model.coarse; !coarse.empty())
    facts["coarse_body"] = {{"nodes", coarse.nodes}, {"cells", coarse.cells}, {"substeps", coarse.substeps}};
  if (!model.skeleton.empty()) {
    for (const std::string& name : model.skeleton.names) facts["joints"].push_back({{"name", name}});
    for (const std::string& name : model.skeleton.bones.names) facts["bones"].push_back({{"name", name}});
  }
  const ControlRanges& controls = model.controls;
  for (const Slider& slider : kSliders) {
    if (slider.varies(controls)) facts["controls"][slider.name] = controls.*slider.range;
  }
  if (controls.has_wind()) facts["controls"]["wind"] = {0.0, controls.wind};
  return facts;
}

Json inspect_file(const std::filesystem::path& path) {
  if (is_scene_file(path)) return inspect_scene_file(path);
  if (is_mesh_file(path)) return inspect_mesh(read_mesh(path));
  const std::string extension = lower_case(path.extension().string());
  if (read_file(path, kModelFile.magic.size()) == kModelFile.magic || extension == ".lsm")
    return inspect_model(read_model_data(path));
  constexpr std::array kMotionExtensions{".csv", ".tsv", ".txt", ".tum", ".bvh"};
  if (std::ranges::count(kMotionExtensions, extension) == 0) {
    throw InputError(path,
                     fmt::format("unknown format; expected a mesh ({}), a motion ({}) or a model (.lsm)",
                                 mesh_extensions(), fmt::join(kMotionExtensions, " ")));
  }
  return inspect_motion(read_pose_file(path));
}

}  // namespace

void add_inspect_command(CLI::App& app, Invocation& invocation) {
  const auto file = std::make_shared<std::filesystem::path>();
  add_command(app, invocation, "inspect", "Show what a mesh, character, motion or model file holds",
              [file] { return inspect_file(*file); })
      ->add_option("file", *file)
      ->required();
}

}  // namespace lissom
