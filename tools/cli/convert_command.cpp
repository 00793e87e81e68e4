#include <fmt/format.h>

#include "deploy/io/text.h"
#include "host/motion/motion_file.h"
#include "host/outfit/outfit.h"
#include "tools/cli/commands.h"
#include "tools/cli/scene_motion.h"

namespace lissom {
namespace {

struct ConvertArguments {
  SceneArguments scene;  // or a motion file
  MotionChoice motion;
  std::filesystem::path output;
  double rate = 30;  // Hz
};

Json write_character_motion(const ConvertArguments& arguments, const Monitor& monitor) {
  const Scene scene = arguments.scene.read();
  if (!scene.character) throw InputError(scene.file, "has no character; give a motion file in its place");
  const SkeletonDriver driver = load_outfit(scene, monitor).driver;
  const SkeletonTrack chosen = chosen_skeleton_poses(scene, driver, arguments.motion, monitor);
  constexpr double kBytesOfAJoint = 7 * 12;
  if (const double rows = (chosen.times.back() - chosen.times.front()) * arguments.rate;
      rows * driver.skeleton.size() * kBytesOfAJoint > kMaxFileBytes) {
    throw InputError(
        arguments.output,
        fmt::format("{:.0f} rows of {} joints would pass the limit of 2 GiB; lower --rate or --seconds", rows,
                    driver.skeleton.size()));
  }
  const SkeletonTrack track = resampled(chosen, 1 / arguments.rate);
  write_skeleton_poses(arguments.output, driver.skeleton, track);
  return {{"output", arguments.output.string()},
          {"frames", track.times.size()},
          {"joints", driver.skeleton.size()}};
}

Json run_motion(const ConvertArguments& arguments, const Monitor& monitor) {
  const std::filesystem::path file = arguments.scene.file;
  if (lower_case(file.extension().string()) == ".toml") return write_character_motion(arguments, monitor);
  if (!arguments.motion.file.empty()) throw CLI::ValidationError("--motion", "goes only with a scene");
  const PoseTrack track = read_motion(file, arguments.scene.reading);
  monitor.note(file, track.notes);
  if (!track.controls.empty()) monitor.note(file, {"only the poses are converted, not the controls"});
  const double interval = 1 / arguments.rate;
  const Clip clip = resample(track, interval);
  write_pose_file(arguments.output, clip, interval);
  return {{"output", arguments.output.string()}, {"frames", clip.size()}};
}

}  // namespace

void add_convert_command(CLI::App& app, Invocation& invocation) {
  const auto arguments = std::make_shared<ConvertArguments>();
  CLI::App* command =
      add_command(app, invocation, "motion", "Convert a motion file to CSV",
                  [&invocation, arguments] { return run_motion(*arguments, invocation.monitor); });
  command->add_option("-o,--output", arguments->output, "The CSV to write")->required();
  add_scene_options(command, invocation, arguments->scene);
  command->get_option("scene")->description("A motion file, or a character's scene for all its joints");
  add_motion_options(*command, arguments->motion, arguments->scene.reading);
  command->add_option("--rate", arguments->rate, "Rows per second; default: 30")
      ->check(CLI::Range(1.0, 10'000.0));
}

}  // namespace lissom
