#pragma once

#include <CLI/CLI.hpp>

#include "deploy/io/control_track.h"

namespace lissom {

/// The flags that go with a motion file, in both commands.
inline void add_motion_flags(CLI::App& command, MotionOptions& options) {
  const CLI::Validator unit = CLI::Range(1e-12, 1e6);
  command.add_option("--joint", options.joint, "The joint or node that is the driver");
  command.add_option("--animation", options.animation, "Which of a glTF or FBX file's animations");
  command.add_option("--motion-scale", options.scale, "Metres per unit of the motion file")->check(unit);
  command.add_option("--time-scale", options.time_scale, "Seconds per time unit of the motion file")
      ->check(unit);
  command
      .add_option_function<std::string>(
          "--up", [&](const std::string& axis) { options.up = axis[0]; }, "The motion's up axis")
      ->check(CLI::IsMember({"x", "y", "z"}));
  command.add_flag("--relative", options.relative, "Start the motion at the origin, upright");
}

inline void add_rate_flag(CLI::App& command, std::optional<double>& rate) {
  command.add_option("--rate", rate, "Frames per second in the trajectory; default: one for each time step")
      ->check(CLI::Range(1.0, 10'000.0));
}

inline CLI::Option* add_push_out_flag(CLI::App& command, bool& push_out) {
  return command.add_flag("--push-out", push_out, "Push a character's part out of its spheres and capsules");
}

inline void add_control_flags(CLI::App& command, ControlRequest& request) {
  for (size_t i = 0; i < kSliders.size(); ++i) {
    const std::string name = kSliders[i].name;
    command.add_option("--" + name, request.sliders[i],
                       kSliders[i].meaning + (", unless the motion has a " + name) + " column");
  }
  command
      .add_option_function<Triple>(
          "--wind", [&](const Triple& wind) { request.wind = wind; },
          "X Y Z in m/s, unless the motion has wind_x, wind_y or wind_z columns")
      ->delimiter(',');
}

}  // namespace lissom
