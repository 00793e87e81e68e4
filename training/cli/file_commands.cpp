#include "training/cli/file_commands.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "deploy/io/input_error.h"
#include "deploy/io/text.h"
#include "deploy/io/trajectory_file.h"
#include "deploy/tools/player.h"
#include "host/asset/repair.h"
#include "host/mesh/gltf_file.h"
#include "host/motion/motion_file.h"
#include "host/progress.h"
#include "host/sim/simulator.h"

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

/// It may hold a mesh, animations or both.
Json inspect_gltf(const std::filesystem::path& path) {
  const std::vector<AnimationFacts> animations = gltf_animations(path);
  const bool only_motion = !animations.empty() && GltfFile(path).model.meshes.empty();
  Json facts = only_motion ? Json{{"type", "motion"}} : inspect_mesh(read_mesh(path));
  for (const auto& [name, channels, frames, seconds] : animations) {
    facts["frames"] = std::max(facts.value("frames", size_t{0}), frames);
    facts["seconds"] = std::max(facts.value("seconds", 0.0), seconds);
    facts["animations"].push_back(
        {{"name", name}, {"channels", channels}, {"frames", frames}, {"seconds", seconds}});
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
  const ControlRanges& controls = model.controls;
  if (controls.has_stiffness()) facts["controls"]["stiffness"] = controls.stiffness;
  if (controls.has_damping()) facts["controls"]["damping"] = controls.damping;
  if (controls.has_wind()) facts["controls"]["wind"] = {0.0, controls.wind};
  return facts;
}

}  // namespace

Json inspect_file(const std::filesystem::path& path) {
  if (is_gltf_file(path)) return inspect_gltf(path);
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

Json simulate_file(const Scene& scene, const std::filesystem::path& motion,
                   const std::filesystem::path& output, const ControlRequest& controls) {
  const Body body = load_body(scene);
  const Take take = load_take(scene, motion, controls);
  const Clip& clip = take.poses;
  const int vertices = body.visible().vertex_count();
  TrajectoryWriter writer(output, clip.size(), vertices);
  const Stopwatch watch;
  simulate_visible(scene, body, take, [&](size_t frame, const Points& positions) {
    const Eigen::Matrix3Xf world = to_world(positions, clip[frame]).cast<float>();
    writer.append({world.data(), static_cast<size_t>(world.size())});
  });
  writer.commit();
  return {{"frames", clip.size()}, {"vertices", vertices}, {"seconds", watch.seconds()}};
}

Json convert_motion(const std::filesystem::path& motion, const MotionOptions& options, double step,
                    const std::filesystem::path& output) {
  const PoseTrack track = load_track(motion, options);
  if (!track.controls.empty()) print_notes(motion, {"only the poses are converted, not the controls"});
  const Clip clip = resample(track, step);
  write_pose_file(output, clip, step);
  return {{"output", output.string()}, {"frames", clip.size()}};
}

}  // namespace lissom
