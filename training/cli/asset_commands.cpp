#include "training/cli/asset_commands.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "datasets/starter_scene.h"
#include "datasets/take_store.h"
#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "deploy/io/text.h"
#include "deploy/tools/player.h"
#include "host/sim/simulator.h"
#include "training/cli/file_commands.h"
#include "training/view/pages.h"
#include "training/view/rollout_export.h"

namespace lissom {

namespace fs = std::filesystem;

Json init_scene(const fs::path& mesh_file, const fs::path& scene_file, std::optional<MeshKind> kind,
                bool force) {
  if (!force && fs::exists(scene_file))
    throw InputError(scene_file, "already exists; name another with -o, or pass --force");
  const Mesh mesh = read_mesh(mesh_file);
  const fs::path nearby =
      fs::proximate(fs::absolute(mesh_file).parent_path(), fs::absolute(scene_file).parent_path());
  const bool far = nearby.string().starts_with("../../");
  const fs::path name = far ? fs::absolute(mesh_file) : (nearby / mesh_file.filename()).lexically_normal();
  write_file(scene_file, starter_scene(mesh, name.string(), kind));
  Json result{{"scene", scene_file.string()}};
  try {
    result.update(
        preview_scene(read_scene(scene_file), fs::path(scene_file).replace_extension(".preview.html")));
  } catch (const InputError& error) {
    fmt::print(stderr, "warning: the scene is written, but needs an edit: {}\n", error.what());
  }
  return result;
}

Json preview_scene(const Scene& scene, const fs::path& page) {
  const Body body = load_body(scene);
  Simulator simulator(body, scene.simulation);
  std::vector<std::string> warnings;
  try {
    simulator.settle({});
  } catch (const ConvergenceError&) {
    warnings.emplace_back("the material collapses, and never comes to rest; stiffen it or attach more of it");
    fmt::print(stderr, "warning: {}\n", warnings.back());
  }
  const Points& settled = simulator.positions();
  std::ranges::copy(warn_if_implausible(body, settled), std::back_inserter(warnings));
  Json facts{{"preview", page.string()},
             {"kind", kMeshKindNames[static_cast<int>(body.kind)]},
             {"vertices", body.visible().vertex_count()},
             {"simulated_vertices", body.vertex_count()},
             {"attached_vertices", std::ranges::count(body.attached, true)},
             {"object_size_m", body.size()},
             {"mass_kg", body.masses.sum()},
             {"young_pa", body.material.young},
             {"sag_m", (settled - body.rest.positions).colwise().norm().maxCoeff()},
             {"warnings", warnings}};
  if (body.kind == MeshKind::kShell) facts["thickness_m"] = body.material.thickness.value_or(0);
  write_file(page, preview_page({scene.file.string(), body, scene.simulation.step}, settled, facts));
  return facts;
}

Json animate_scene(const Scene& scene, const fs::path& model_file, Take take, const fs::path& output) {
  const Clip& clip = take.poses;
  const std::string format = lower_case(output.extension().string());
  if (format != ".glb" && format != ".obj")
    throw InputError(output, "must end in .glb, or in .obj for a sequence");
  const Body body = load_body(scene);
  const Mesh& mesh = body.visible();
  if (clip.size() * mesh.positions.size() > kMaxDatasetValues / 2)
    throw InputError(output, fmt::format("{} frames of {} vertices pass the limit of 4 GB", clip.size(),
                                         mesh.vertex_count()));
  const AtomicFile writable(output);
  take.frames.resize(mesh.positions.size(), std::ssize(clip));
  Json result{{"output", output.string()}, {"frames", clip.size()}, {"vertices", mesh.vertex_count()}};
  if (model_file.empty()) {
    simulate_visible(scene, body, take, [&](size_t frame, const Points& positions) {
      take.frames.col(static_cast<Eigen::Index>(frame)) = positions.reshaped().cast<float>();
    });
  } else {
    const Model model = read_model(model_file);
    check_model_fits(model_file, model.vertex_count(), model.time_step(), scene, mesh);
    result["limited_frames"] = play(
        model, clip, take.controls, LISSOM_SPACE_DRIVER, [&](size_t frame, std::span<const float> positions) {
          std::ranges::copy(positions, take.frames.col(static_cast<Eigen::Index>(frame)).data());
        });
  }
  if (format == ".obj") {
    write_obj_sequence(output, mesh, take);
  } else {
    result["compression_error"] = write_animated_glb(output, mesh, take, scene.simulation.step);
  }
  return result;
}

}  // namespace lissom
