#include "training/cli/scene_inputs.h"

#include <fmt/format.h>

#include <utility>

#include "deploy/io/input_error.h"
#include "deploy/io/text.h"
#include "host/body/plausibility.h"
#include "host/motion/motion_file.h"
#include "host/progress.h"
#include "host/sim/simulator.h"

namespace lissom {

Body load_body(const Scene& scene) {
  Body body = make_body(scene);
  print_notes(scene.mesh.file, body.rest.notes);
  return body;
}

PoseTrack load_track(const std::filesystem::path& path, const MotionOptions& options) {
  PoseTrack track = read_motion(path, options);
  print_notes(path, track.notes);
  return track;
}

Take load_take(const Scene& scene, const std::filesystem::path& path, const ControlRequest& request) {
  const PoseTrack track = load_track(path, scene.motion.reading);
  const double step = scene.simulation.step;
  return {path.string(),
          resample(track, step),
          {},
          resample_controls(track, step, request, scene.controls, scene.file)};
}

std::vector<std::string> warn_if_implausible(const Body& body, const Points& settled) {
  std::vector<std::string> warnings = plausibility_warnings(body, settled);
  for (const std::string& warning : warnings) fmt::print(stderr, "warning: {}\n", warning);
  return warnings;
}

void simulate_visible(const Scene& scene, const Body& body, const Take& take,
                      const std::function<void(size_t, const Points&)>& visit) {
  const Clip& clip = take.poses;
  Progress progress("simulate");
  try {
    simulate(
        body, scene.simulation, clip,
        [&](size_t frame, const Points& positions) {
          visit(frame, body.show(positions));
          progress.update(static_cast<double>(frame + 1) / static_cast<double>(clip.size()));
        },
        take.controls);
  } catch (const ConvergenceError& error) {
    throw InputError(scene.file, fmt::format("on {}, {}", take.name, error.what()));
  }
  progress.finish(fmt::format("{} frames", clip.size()));
}

void check_model_fits(const std::filesystem::path& model_file, size_t vertices, double step,
                      const Scene& scene, const Mesh& mesh) {
  if (std::cmp_not_equal(vertices, mesh.vertex_count()) || step != scene.simulation.step)
    throw InputError(model_file, "was trained for another mesh or time step than " + scene.file.string());
}

}  // namespace lissom
