#include "deploy/tools/lissom_run.h"

#include <cstdio>

#include "deploy/io/input_error.h"
#include "deploy/io/joint_table.h"
#include "deploy/io/rate_writer.h"
#include "deploy/io/text.h"
#include "deploy/tools/command_line.h"
#include "deploy/tools/motion_flags.h"
#include "deploy/tools/player.h"

namespace lissom {
namespace {

struct Options {
  std::filesystem::path model;
  std::filesystem::path motion;
  MotionOptions reading;
  ControlRequest controls;
  std::filesystem::path output;
  std::optional<double> rate;  // Hz
  bool push_out = false;
  bool push_attached = false;
  bool bench = false;
  bool json = false;
};

CLI::Option* add_path(CLI::App& app, const char* name, std::filesystem::path& path, const char* meaning) {
  return app.add_option_function<std::string>(
      name, [&path](const std::string& text) { path = path_from_utf8(text); }, meaning);
}

/// The settled shape, skinned.
RateWriter::Skinning skinning_of(const Model& model) {
  const auto instance = std::make_shared<Instance>(model);
  instance->set(LISSOM_SETTING_WEIGHT, 0);
  return [instance](const DriverPose& pose) {
    std::vector<float> positions(3 * instance->model().vertex_count());
    teleport_to(*instance, pose);
    decode_to(*instance, LISSOM_SPACE_DRIVER, positions);
    return positions;
  };
}

void play_motion(const Model& model, const Options& options) {
  const SkeletonData skeleton = read_model_data(options.model).skeleton;
  if (options.push_out && skeleton.empty())
    throw InputError(options.model, "follows no skeleton, so --push-out does not apply");
  const PoseTrack track = skeleton.empty() ? read_pose_file(options.motion, options.reading)
                                           : read_joint_track(options.motion, skeleton, options.reading);
  for (const std::string& note : track.notes) std::cerr << to_utf8(track.file) << ": note: " << note << '\n';
  Clip clip = resample(track, model.time_step());
  ControlTrack controls =
      resample_controls(track, model.time_step(), options.controls, control_ranges(model), options.model);
  RateWriter writer(options.output, track, model.time_step(),
                    options.rate ? 1 / *options.rate : model.time_step(), model.vertex_count(),
                    skeleton.empty() ? RateWriter::Skinning() : skinning_of(model));
  writer.extend(clip, controls);
  const size_t limited = play(
      model, clip, controls, LISSOM_SPACE_DRIVER,
      [&](size_t frame, std::span<const float> positions) { writer.add(positions, clip[frame]); },
      static_cast<LastPass>(int{options.push_out} + int{options.push_attached}));
  writer.commit();
  std::printf(options.json ? "{\"frames\": %zu, \"vertices\": %zu, \"limited_frames\": %zu}\n"
                           : "%zu frames of %zu vertices, %zu of them held to the trained range\n",
              writer.frames(), model.vertex_count(), limited);
}

void run(const Options& options) {
  if (!options.bench && options.motion.empty()) throw CLI::RequiredError("--motion or --bench");
  const Model model = read_model(options.model);
  if (!options.bench) return play_motion(model, options);
  const FrameTimes times = time_frames(model);
  std::printf(options.json ? "{\"integrate_us\": %.3f, \"decode_us\": %.3f, \"total_us\": %.3f}\n"
                           : "integrate %.2f us, decode %.2f us, total %.2f us\n",
              times.integrate_us, times.decode_us, times.total_us);
}

}  // namespace

int run_player(int argc, char** argv) {
  Options options;
  return run_command_line("lissom-run", argc, argv, [&](CLI::App& app) {
    app.description("Plays a baked model with the runtime alone.");
    add_path(app, "model", options.model, "A .lsm file")->required();
    CLI::Option* motion = add_path(app, "--motion", options.motion,
                                   "The driver's poses, as CSV, TUM or BVH; for a character, a skeleton CSV");
    add_motion_flags(app, options.reading);
    add_control_flags(app, options.controls);
    add_rate_flag(app, options.rate);
    CLI::Option* push_out = add_push_out_flag(app, options.push_out);
    app.add_flag("--push-attached", options.push_attached, "Push its attached vertices out too")
        ->needs(push_out);
    motion->needs(
        add_path(app, "-o,--output", options.output, "The trajectory to write, as .npy")->needs(motion));
    app.add_flag("--bench", options.bench, "Print the median time per frame on one thread")->excludes(motion);
    app.add_flag("--json", options.json, "Print the result as JSON");
    app.callback([&] { run(options); });
  });
}

}  // namespace lissom
