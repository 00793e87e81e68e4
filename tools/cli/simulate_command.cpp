#include "deploy/io/rate_writer.h"
#include "deploy/tools/motion_flags.h"
#include "host/base/progress.h"
#include "host/driver/skinning.h"
#include "tools/cli/rollout.h"

namespace lissom {
namespace {

struct SimulateArguments : RolloutArguments {
  std::optional<double> rate;  // Hz
};

Json run_simulate(const SimulateArguments& arguments, const Monitor& monitor) {
  Rollout rollout(arguments, monitor);
  rollout.prepare(arguments, monitor);
  const int vertices = rollout.body.visible().vertex_count();
  const double step = rollout.scene.simulation.step;
  RateWriter::Skinning skinning;
  if (const auto& rigging = rollout.body.visible_rigging) {
    skinning = [&](const DriverPose& pose) {
      const Eigen::Matrix3Xf offsets =
          skin_offsets(*rigging, skinning_matrices(*rigging, pose)).cast<float>();
      return std::vector(offsets.data(), offsets.data() + offsets.size());
    };
  }
  RateWriter writer(arguments.output, rollout.track, step, arguments.rate ? 1 / *arguments.rate : step,
                    vertices, skinning);
  writer.extend(rollout.take.poses, rollout.take.controls);
  const Stopwatch watch;
  simulate_visible(rollout, rollout.take, monitor, [&](size_t frame, const Eigen::VectorXf& shape) {
    writer.add({shape.data(), static_cast<size_t>(shape.size())}, rollout.take.poses[frame]);
  });
  writer.commit();
  return {
      {"frames", writer.frames()}, {"vertices", vertices}, {"step_s", step}, {"seconds", watch.seconds()}};
}

}  // namespace

void add_simulate_command(CLI::App& app, Invocation& invocation) {
  const auto arguments = std::make_shared<SimulateArguments>();
  CLI::App* command =
      add_command(app, invocation, "simulate", "Run the full-space simulator alone",
                  [&invocation, arguments] { return run_simulate(*arguments, invocation.monitor); });
  add_rollout_options(command, invocation, *arguments, "The trajectory to write, as .npy");
  add_rate_flag(*command, arguments->rate);
}

}  // namespace lissom
