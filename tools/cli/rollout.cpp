#include "tools/cli/rollout.h"

#include <fmt/format.h>

#include "datasets/take_store.h"
#include "deploy/tools/motion_flags.h"
#include "host/base/progress.h"
#include "host/batch/take_simulator.h"
#include "host/motion/motion_file.h"
#include "host/prepare/make_body.h"
#include "host/sim/simulator.h"

namespace lissom {

void add_rollout_options(CLI::App* command, Invocation& invocation, RolloutArguments& arguments,
                         const char* output) {
  command->add_option("-o,--output", arguments.output, output)->required();
  add_scene_options(command, invocation, arguments.scene);
  add_motion_options(*command, arguments.motion, arguments.scene.reading);
  add_control_flags(*command, arguments.controls);
}

Rollout::Rollout(const RolloutArguments& arguments, const Monitor& monitor) : scene(arguments.scene.read()) {
  if (scene.character) {
    const SkeletonDriver& driver = outfit.emplace(load_outfit(scene, monitor)).driver;
    skeleton_poses = chosen_clips(scene, driver, arguments.motion, monitor);
    track = driver_track(driver, skeleton_poses.front());
  } else {
    if (arguments.motion.file.empty()) throw CLI::RequiredError("--motion");
    track = read_motion(arguments.motion.file, scene.motion.reading);
    monitor.note(arguments.motion.file, track.notes);
  }
  take = take_of_track(scene, track, arguments.controls);
}

void Rollout::prepare(const RolloutArguments& arguments, const Monitor& monitor) {
  body = outfit ? prepare_body(scene, *outfit, monitor) : prepare_body(scene, monitor);
  take = take_of_track(scene, track, arguments.controls);
}

void check_size(const std::filesystem::path& file, size_t frames, const Mesh& mesh) {
  if (frames * mesh.positions.size() > kMaxDatasetValues / 2)
    throw InputError(
        file, fmt::format("{} frames of {} vertices pass the limit of 4 GB", frames, mesh.vertex_count()));
}

void simulate_visible(const Rollout& rollout, Take take, const Monitor& monitor,
                      const std::function<void(size_t, const Eigen::VectorXf&)>& visit) {
  const Scene& scene = rollout.scene;
  const Body& body = rollout.body;
  Progress progress(monitor, "simulate");
  int64_t done = 0;
  const auto advanced = [&](int64_t frames) {
    progress.update(static_cast<double>(done += frames) / static_cast<double>(take.poses.size()));
  };
  const auto show = [&](size_t frame, const Points& positions) {
    visit(frame, body.show(positions, take.poses[frame]).reshaped().cast<float>());
  };
  if (scene.simulation.integrator ==
      Integrator::kImplicitEuler) {  // it is never redone, so no frame need be kept
    try {
      simulate(
          body, scene.simulation, take.poses,
          [&](size_t frame, const Points& positions) {
            show(frame, positions);
            advanced(1);
          },
          take.controls, monitor);
    } catch (const ConvergenceError& error) {
      throw InputError(scene.file, fmt::format("on {}, {}", take.name, error.what()));
    }
  } else {
    check_size(rollout.track.file, take.poses.size(), body.rest);
    TakeSimulator(body, scene.simulation, monitor).run(std::array{&take}, advanced);
    if (take.frames.size() == 0)
      throw InputError(scene.file,
                       take.name + " cannot be simulated; check the material and the motion's units");
    for (size_t frame = 0; frame < take.poses.size(); ++frame) show(frame, frame_points(take, frame));
  }
  progress.finish(fmt::format("{} frames", take.poses.size()));
}

}  // namespace lissom
