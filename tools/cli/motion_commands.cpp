#include <fmt/format.h>

#include "datasets/take_store.h"
#include "deploy/io/input_error.h"
#include "deploy/io/text.h"
#include "deploy/io/trajectory_file.h"
#include "deploy/tools/motion_flags.h"
#include "deploy/tools/player.h"
#include "host/base/progress.h"
#include "host/motion/motion_file.h"
#include "host/prepare/make_body.h"
#include "host/sim/simulator.h"
#include "tools/cli/commands.h"
#include "tools/export/rollout_export.h"
#include "training/bake/scene_stamp.h"

namespace lissom {
namespace {

struct RolloutArguments {
  SceneArguments scene;
  std::filesystem::path motion;
  ControlRequest controls;
  std::filesystem::path model;
  std::filesystem::path output;
  double rate = 30;  // Hz
};

/// Shows `visit` the user's vertices at each frame, in the driver's frame. Throws InputError.
void simulate_visible(const Scene& scene, const Body& body, const Take& take, const Monitor& monitor,
                      const std::function<void(size_t, const Points&)>& visit) {
  Progress progress(monitor, "simulate");
  const auto show = [&](size_t frame, const Points& positions) {
    visit(frame, body.show(positions));
    progress.update(static_cast<double>(frame + 1) / static_cast<double>(take.poses.size()));
  };
  try {
    simulate(body, scene.simulation, take.poses, show, take.controls, monitor);
  } catch (const ConvergenceError& error) {
    throw InputError(scene.file, fmt::format("on {}, {}", take.name, error.what()));
  }
  progress.finish(fmt::format("{} frames", take.poses.size()));
}

Json run_simulate(const RolloutArguments& arguments, const Monitor& monitor) {
  const Scene scene = arguments.scene.read();
  const Take take = take_of_file(scene, arguments.motion, arguments.controls, monitor);
  const Body body = make_body(scene, monitor);
  const int vertices = body.visible().vertex_count();
  TrajectoryWriter writer(arguments.output, take.poses.size(), vertices);
  const Stopwatch watch;
  simulate_visible(scene, body, take, monitor, [&](size_t frame, const Points& positions) {
    const Eigen::Matrix3Xf world = to_world(positions, take.poses[frame]).cast<float>();
    writer.append({world.data(), static_cast<size_t>(world.size())});
  });
  writer.commit();
  return {{"frames", take.poses.size()}, {"vertices", vertices}, {"seconds", watch.seconds()}};
}

/// The scene only lends its mesh, so any other difference is a warning.
void check_animated_model(const std::filesystem::path& path, const ModelData& model, const Scene& scene,
                          const Body& body, const Monitor& monitor) {
  const std::vector<std::string> differences = scene_differences(model, scene, body, Vertices::kVisible);
  if (differences.empty()) return;
  const std::string cause =
      fmt::format("was trained for {} than {}", fmt::join(differences, " and "), scene.file.string());
  if (!model_fits_mesh(model, scene, body, Vertices::kVisible)) throw InputError(path, cause);
  monitor.tell(NoticeKind::kWarning, path.string() + " " + cause);
}

Json run_animate(const RolloutArguments& arguments, const Monitor& monitor) {
  const std::filesystem::path& output = arguments.output;
  const Scene scene = arguments.scene.read();
  Take take = take_of_file(scene, arguments.motion, arguments.controls, monitor);
  const std::string format = lower_case(output.extension().string());
  if (format != ".glb" && format != ".obj")
    throw InputError(output, "must end in .glb, or in .obj for a sequence");
  const std::optional<ModelData> model =
      arguments.model.empty() ? std::nullopt : std::optional(read_model_data(arguments.model));
  const AtomicFile writable(output);
  const Body body = make_body(scene, monitor);
  const Mesh& mesh = body.visible();
  const size_t frames = take.poses.size();
  if (frames * mesh.positions.size() > kMaxDatasetValues / 2)
    throw InputError(
        output, fmt::format("{} frames of {} vertices pass the limit of 4 GB", frames, mesh.vertex_count()));
  take.frames.resize(mesh.positions.size(), std::ssize(take.poses));
  Json result{{"output", output.string()}, {"frames", frames}, {"vertices", mesh.vertex_count()}};
  if (model) {
    check_animated_model(arguments.model, *model, scene, body, monitor);
    result["limited_frames"] =
        play(read_model(arguments.model), take.poses, take.controls, LISSOM_SPACE_DRIVER,
             [&](size_t frame, std::span<const float> positions) {
               std::ranges::copy(positions, take.frames.col(static_cast<Eigen::Index>(frame)).data());
             });
  } else {
    simulate_visible(scene, body, take, monitor, [&](size_t frame, const Points& positions) {
      take.frames.col(static_cast<Eigen::Index>(frame)) = positions.reshaped().cast<float>();
    });
  }
  Progress progress(monitor, "write");
  if (format == ".obj") {
    write_obj_sequence(output, mesh, take);
  } else {
    result["compression_error"] = write_animated_glb(output, mesh, take, scene.simulation.step);
  }
  progress.finish();
  return result;
}

Json run_motion(const RolloutArguments& arguments, const Monitor& monitor) {
  const PoseTrack track = read_motion(arguments.motion, arguments.scene.reading);
  monitor.note(arguments.motion, track.notes);
  if (!track.controls.empty())
    monitor.note(arguments.motion, {"only the poses are converted, not the controls"});
  const Clip clip = resample(track, 1 / arguments.rate);
  write_pose_file(arguments.output, clip, 1 / arguments.rate);
  return {{"output", arguments.output.string()}, {"frames", clip.size()}};
}

}  // namespace

void add_motion_commands(CLI::App& app, Invocation& invocation) {
  const auto arguments = std::make_shared<RolloutArguments>();
  const auto add = [&](const char* name, const char* summary, const char* output, auto run) {
    CLI::App* command = add_command(app, invocation, name, summary, [&invocation, arguments, run] {
      return run(*arguments, invocation.monitor);
    });
    command->add_option("-o,--output", arguments->output, output)->required();
    return command;
  };
  const auto add_motion_options = [&](CLI::App* command, const char* name) {
    command->add_option(name, arguments->motion, "The driver's poses, as CSV, TUM, BVH or glTF")->required();
    add_motion_flags(*command, arguments->scene.reading);
  };
  CLI::App* alone =
      add("simulate", "Run the full-space simulator alone", "The trajectory to write, as .npy", run_simulate);
  CLI::App* animate = add("animate", "Write a rollout as an animated GLB or an OBJ sequence",
                          "NAME.glb, or NAME.obj for NAME_0000.obj onwards", run_animate);
  for (CLI::App* command : {alone, animate}) {
    add_scene_options(command, invocation, arguments->scene);
    add_motion_options(command, "--motion");
    add_control_flags(*command, arguments->controls);
  }
  animate->add_option("--model", arguments->model, "The model to play; default: the simulator");

  CLI::App* motion = add("motion", "Convert a motion file to CSV", "The CSV to write", run_motion);
  add_motion_options(motion, "file");
  motion->add_option("--rate", arguments->rate, "Rows per second; default: 30")
      ->check(CLI::Range(1.0, 10'000.0));
}

}  // namespace lissom
