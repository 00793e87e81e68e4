#include "training/cli/file_commands.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "deploy/io/input_error.h"
#include "deploy/io/text.h"
#include "deploy/io/trajectory_file.h"
#include "deploy/tools/player.h"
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
  return facts;
}

Json inspect_model(const ModelData& model) {
  return {{"type", "model"},
          {"vertices", model.vertices()},
          {"surface_triangles", model.triangles.size() / 3},
          {"latent", model.latent()},
          {"basis", model.coefficients()},
          {"step", model.step},
          {"gravity", model.gravity},
          {"encoding", model.encoding == Encoding::kDriverFrame ? "driver frame" : "world axes"}};
}

}  // namespace

Json inspect_file(const std::filesystem::path& path) {
  if (is_mesh_file(path)) return inspect_mesh(read_mesh(path));
  const std::string extension = lower_case(path.extension().string());
  if (read_file(path, kModelFile.magic.size()) == kModelFile.magic || extension == ".lsm")
    return inspect_model(read_model_data(path));
  if (extension != ".csv") {
    throw InputError(
        path,
        "unknown format; expected a mesh (.node, .ele, .mesh, .obj), a motion (.csv) or a model (.lsm)");
  }
  const PoseTrack track = read_pose_file(path);
  return {{"type", "motion"},
          {"frames", track.poses.size()},
          {"seconds", track.times.back() - track.times.front()}};
}

Json simulate_file(const Scene& scene, const std::filesystem::path& motion,
                   const std::filesystem::path& output) {
  const Body body = make_body(scene);
  const Clip clip = resample(read_pose_file(motion), scene.simulation.step);
  TrajectoryWriter writer(output, clip.size(), body.vertex_count());
  Progress progress("simulate");
  try {
    simulate(body, scene.simulation, clip, [&](size_t frame, const Points& positions) {
      const Eigen::Matrix3Xf world = to_world(positions, clip[frame]).cast<float>();
      writer.append({world.data(), static_cast<size_t>(world.size())});
      progress.update(static_cast<double>(frame + 1) / static_cast<double>(clip.size()));
    });
  } catch (const ConvergenceError& error) {
    throw InputError(scene.file, fmt::format("on {}, {}", motion.string(), error.what()));
  }
  writer.commit();
  progress.finish(output.string());
  return {{"frames", clip.size()}, {"vertices", body.vertex_count()}, {"seconds", progress.seconds()}};
}

}  // namespace lissom
