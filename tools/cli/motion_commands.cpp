#include <fmt/format.h>

#include "datasets/take_store.h"
#include "deploy/io/input_error.h"
#include "deploy/io/rate_writer.h"
#include "deploy/io/text.h"
#include "deploy/tools/motion_flags.h"
#include "deploy/tools/player.h"
#include "host/base/progress.h"
#include "host/batch/take_simulator.h"
#include "host/driver/posture.h"
#include "host/motion/motion_file.h"
#include "host/outfit/outfit.h"
#include "host/prepare/make_body.h"
#include "host/sim/simulator.h"
#include "tools/cli/commands.h"
#include "tools/cli/scene_motion.h"
#include "tools/export/rollout_export.h"
#include "training/bake/scene_stamp.h"

namespace lissom {
namespace {

struct RolloutArguments {
  SceneArguments scene;
  MotionChoice motion;
  ControlRequest controls;
  std::filesystem::path model;
  std::filesystem::path output;
  std::optional<double> rate;  // Hz
};

struct Rollout {
  Scene scene;
  std::optional<Outfit> outfit;
  PoseTrack track;
  Take take;
  Body body;

  /// Does only the cheap checks.
  Rollout(const RolloutArguments& arguments, const Monitor& monitor) : scene(arguments.scene.read()) {
    if (scene.character) {
      const SkeletonDriver& driver = outfit.emplace(load_outfit(scene, monitor)).driver;
      track = driver_track(driver, chosen_stances(scene, driver, arguments.motion, monitor));
    } else {
      if (arguments.motion.file.empty()) throw CLI::RequiredError("--motion");
      track = read_motion(arguments.motion.file, scene.motion.reading);
      monitor.note(arguments.motion.file, track.notes);
    }
    take = take_of_track(scene, track, arguments.controls);
  }

  void prepare(const RolloutArguments& arguments, const Monitor& monitor) {
    body = outfit ? prepare_body(scene, *outfit, monitor) : prepare_body(scene, monitor);
    take = take_of_track(scene, track, arguments.controls);  // the body may have chosen the step
  }
};

void check_size(const std::filesystem::path& file, size_t frames, const Mesh& mesh) {
  if (frames * mesh.positions.size() > kMaxDatasetValues / 2)
    throw InputError(
        file, fmt::format("{} frames of {} vertices pass the limit of 4 GB", frames, mesh.vertex_count()));
}

/// Shows `visit` the user's vertices at each frame, in the driver's frame. Throws InputError.
void simulate_visible(const Rollout& rollout, const Monitor& monitor,
                      const std::function<void(size_t, const Eigen::VectorXf&)>& visit) {
  const Scene& scene = rollout.scene;
  const Body& body = rollout.body;
  Take take = rollout.take;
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

Json run_simulate(const RolloutArguments& arguments, const Monitor& monitor) {
  Rollout rollout(arguments, monitor);
  rollout.prepare(arguments, monitor);
  const int vertices = rollout.body.visible().vertex_count();
  const double step = rollout.scene.simulation.step;
  RateWriter::Skinning skinning;
  if (const auto& rigging = rollout.body.visible_rigging) {
    skinning = [&](const DriverPose& pose) {
      const Eigen::Matrix3Xf offsets = skin_offsets(*rigging, posture_of(*rigging, pose)).cast<float>();
      return std::vector(offsets.data(), offsets.data() + offsets.size());
    };
  }
  RateWriter writer(arguments.output, rollout.track, step, arguments.rate ? 1 / *arguments.rate : step,
                    vertices, skinning);
  writer.extend(rollout.take.poses, rollout.take.controls);
  const Stopwatch watch;
  simulate_visible(rollout, monitor, [&](size_t frame, Eigen::VectorXf shape) {
    if (skinning) shape -= Eigen::VectorXf::Map(skinning(rollout.take.poses[frame]).data(), shape.size());
    writer.add({shape.data(), static_cast<size_t>(shape.size())});
  });
  writer.commit();
  return {
      {"frames", writer.frames()}, {"vertices", vertices}, {"step_s", step}, {"seconds", watch.seconds()}};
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
  Rollout rollout(arguments, monitor);
  const std::string format = lower_case(output.extension().string());
  if (format != ".glb" && format != ".obj")
    throw InputError(output, "must end in .glb, or in .obj for a sequence");
  const std::optional<ModelData> model =
      arguments.model.empty() ? std::nullopt : std::optional(read_model_data(arguments.model));
  if (model && rollout.outfit)
    throw InputError(arguments.model, "follows one joint, so it cannot play a part of a character");
  const AtomicFile writable(output);
  rollout.prepare(arguments, monitor);
  const Mesh& mesh = rollout.body.visible();
  Take take = rollout.take;
  const size_t frames = take.poses.size();
  check_size(output, frames, mesh);
  take.frames.resize(mesh.positions.size(), std::ssize(take.poses));
  Json result{{"output", output.string()}, {"frames", frames}, {"vertices", mesh.vertex_count()}};
  if (model) {
    check_animated_model(arguments.model, *model, rollout.scene, rollout.body, monitor);
    result["limited_frames"] =
        play(read_model(arguments.model), take.poses, take.controls, LISSOM_SPACE_DRIVER,
             [&](size_t frame, std::span<const float> positions) {
               std::ranges::copy(positions, take.frames.col(static_cast<Eigen::Index>(frame)).data());
             });
  } else {
    simulate_visible(rollout, monitor, [&](size_t frame, const Eigen::VectorXf& shape) {
      take.frames.col(static_cast<Eigen::Index>(frame)) = shape;
    });
  }
  Progress progress(monitor, "write");
  if (format == ".obj") {
    write_obj_sequence(output, mesh, take);
  } else {
    result["compression_error"] = write_animated_glb(output, mesh, take, rollout.scene.simulation.step);
  }
  progress.finish();
  return result;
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
  CLI::App* alone =
      add("simulate", "Run the full-space simulator alone", "The trajectory to write, as .npy", run_simulate);
  CLI::App* animate = add("animate", "Write a rollout as an animated GLB or an OBJ sequence",
                          "NAME.glb, or NAME.obj for NAME_0000.obj onwards", run_animate);
  for (CLI::App* command : {alone, animate}) {
    add_scene_options(command, invocation, arguments->scene);
    add_motion_options(*command, arguments->motion, arguments->scene.reading);
    add_control_flags(*command, arguments->controls);
  }
  add_rate_flag(*alone, arguments->rate);
  animate->add_option("--model", arguments->model, "The model to play; default: the simulator");
}

}  // namespace lissom
