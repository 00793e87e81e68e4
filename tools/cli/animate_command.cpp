#include <fmt/format.h>

#include "deploy/io/files.h"
#include "deploy/io/text.h"
#include "deploy/tools/motion_flags.h"
#include "deploy/tools/player.h"
#include "host/base/progress.h"
#include "host/motion/clip_file.h"
#include "tools/cli/rollout.h"
#include "tools/export/character_export.h"
#include "tools/export/rollout_export.h"
#include "training/bake/scene_stamp.h"

namespace lissom {
namespace {

struct AnimateArguments : RolloutArguments {
  std::filesystem::path model;
  bool bones = false;
  bool push_out = false;
};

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

/// Gives the take the user's vertices, from the model if there is one. Returns the frames that it limited.
size_t record(const AnimateArguments& arguments, const Rollout& rollout, Take& take, const Monitor& monitor) {
  const Mesh& mesh = rollout.body.visible();
  Frames frames(mesh.positions.size(), std::ssize(take.poses));
  size_t limited = 0;
  if (arguments.model.empty()) {
    simulate_visible(rollout, take, monitor, [&](size_t frame, const Eigen::VectorXf& shape) {
      frames.col(static_cast<Eigen::Index>(frame)) = shape;
    });
  } else {
    const auto keep = [&](size_t frame, std::span<const float> positions) {
      std::ranges::copy(positions, frames.col(static_cast<Eigen::Index>(frame)).data());
    };
    limited = play(read_model(arguments.model), take.poses, take.controls, LISSOM_SPACE_DRIVER, keep,
                   arguments.push_out ? LastPass::kPushOut : LastPass::kNone);
  }
  take.frames = std::move(frames);
  return limited;
}

Json animate_part(const AnimateArguments& arguments, Rollout& rollout, bool sequence,
                  const Monitor& monitor) {
  const Mesh& mesh = rollout.body.visible();
  Take& take = rollout.take;
  check_size(arguments.output, take.poses.size(), mesh);
  Json result{{"frames", take.poses.size()}, {"vertices", mesh.vertex_count()}};
  const size_t limited = record(arguments, rollout, take, monitor);
  if (!arguments.model.empty()) result["limited_frames"] = limited;
  Progress progress(monitor, "write");
  if (sequence) {
    write_obj_sequence(arguments.output, mesh, take);
  } else {
    result["compression_error"] =
        write_animated_glb(arguments.output, mesh, take, rollout.scene.simulation.step);
  }
  progress.finish();
  return result;
}

Json animate_character(const AnimateArguments& arguments, const Rollout& rollout, const Outfit& outfit,
                       const std::optional<ModelData>& model, const Monitor& monitor) {
  const WornPart part{.scene = rollout.scene, .outfit = outfit, .body = rollout.body};
  std::vector<Performance> clips;
  Takes takes;
  Json listed;
  size_t frames = 0, limited = 0;
  for (SkeletonTrack track : rollout.skeleton_poses) {
    if (track.name.empty()) track.name = "lissom";
    const Performance& clip = clips.emplace_back(outfit.driver.skeleton, track, is_clip_file(track.file),
                                                 part.scene.simulation.step);
    takes.push_back(
        take_of_track(part.scene, driver_track(outfit.driver, clip.played()), arguments.controls));
    frames += clip.keys().times.size();
    listed.push_back({{"name", track.name}, {"seconds", clip.keys().seconds()}, {"loops", clip.loops()}});
  }
  check_size(arguments.output, frame_count(takes), part.body.visible());
  Json result{{"frames", frames}, {"vertices", part.body.visible().vertex_count()}, {"clips", listed}};
  if (model && !arguments.push_out) {
    limited =
        write_played_character(arguments.output, part, *model,
                               arguments.bones ? Deformer::kBones : Deformer::kMorphTargets, clips, takes);
  } else {
    for (Take& take : takes) limited += record(arguments, rollout, take, monitor);
    result["compression_error"] = write_recorded_character(arguments.output, part, clips, takes);
  }
  if (model) result["limited_frames"] = limited;
  return result;
}

Json run_animate(const AnimateArguments& arguments, const Monitor& monitor) {
  const std::filesystem::path& output = arguments.output;
  Rollout rollout(arguments, monitor);
  const std::string format = lower_case(output.extension().string());
  if (format != ".glb" && format != ".obj" && !(format == ".vrm" && rollout.outfit && rollout.outfit->vrm))
    throw InputError(output,
                     "must end in .glb, in .vrm if the character is a VRM, or in .obj for a sequence");
  if (format == ".obj" && (arguments.bones || rollout.skeleton_poses.size() > 1))
    throw InputError(output, "an OBJ sequence has no bones, and holds one clip; write a .glb");
  if (!rollout.outfit && (arguments.bones || arguments.push_out || arguments.motion.names_clips()))
    throw InputError(rollout.scene.file, "has no character, which --bones, --push-out and --clip need");
  const std::optional<ModelData> model =
      arguments.model.empty() ? std::nullopt : std::optional(read_model_data(arguments.model));
  if (model && rollout.outfit && model->skeleton.empty())
    throw InputError(arguments.model, "follows one joint, so it cannot play a part of a character");
  if (model && arguments.bones && model->skeleton.bones.names.empty())
    throw InputError(arguments.model, "has no bones; `lissom export` gives model.lsm those");
  const AtomicFile writable(output);
  if (model) adopt_step(*model, rollout.scene);
  rollout.prepare(arguments, monitor);
  if (model) check_animated_model(arguments.model, *model, rollout.scene, rollout.body, monitor);
  Json result{{"output", output.string()}};
  result.update(rollout.outfit && format != ".obj"
                    ? animate_character(arguments, rollout, *rollout.outfit, model, monitor)
                    : animate_part(arguments, rollout, format == ".obj", monitor));
  return result;
}

}  // namespace

void add_animate_command(CLI::App& app, Invocation& invocation) {
  const auto arguments = std::make_shared<AnimateArguments>();
  CLI::App* command =
      add_command(app, invocation, "animate", "Write a rollout as an animated GLB or an OBJ sequence",
                  [&invocation, arguments] { return run_animate(*arguments, invocation.monitor); });
  add_rollout_options(command, invocation, *arguments,
                      "NAME.glb, NAME.vrm, or NAME.obj for NAME_0000.obj onwards");
  CLI::Option* model =
      command->add_option("--model", arguments->model, "The model to play; default: the simulator");
  CLI::Option* clips =
      command->add_option("--clip", arguments->motion.clips, "A character's clip to write; may repeat")
          ->allow_extra_args(false)
          ->excludes("--animation", "--seconds", "--held-out");
  command->add_flag("--all-clips", arguments->motion.all_clips, "Write all of a character's clips")
      ->excludes(clips)
      ->excludes("--animation", "--seconds", "--held-out");
  add_push_out_flag(*command, arguments->push_out)->needs(model);
  command->add_flag("--bones", arguments->bones, "Move a character's part by bones, not morph targets")
      ->needs(model)
      ->excludes("--push-out");
}

}  // namespace lissom
