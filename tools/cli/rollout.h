#pragma once

// What `simulate` and `animate` share.

#include "datasets/motion_plan.h"
#include "host/body/body.h"
#include "host/outfit/outfit.h"
#include "tools/cli/commands.h"
#include "tools/cli/scene_motion.h"

namespace lissom {

struct RolloutArguments {
  SceneArguments scene;
  MotionChoice motion;
  ControlRequest controls;
  std::filesystem::path output;
};

/// `output` describes that option.
void add_rollout_options(CLI::App* command, Invocation& invocation, RolloutArguments& arguments,
                         const char* output);

struct Rollout {
  /// Does only the cheap checks.
  Rollout(const RolloutArguments& arguments, const Monitor& monitor);
  /// Makes the body, which may choose the step.
  void prepare(const RolloutArguments& arguments, const Monitor& monitor);

  Scene scene;
  std::optional<Outfit> outfit;
  std::vector<SkeletonTrack> skeleton_poses;  // of a character: each clip that is asked for
  PoseTrack track;                            // the first of those, or a rigid driver's
  Take take;
  Body body;
};

void check_size(const std::filesystem::path& file, size_t frames, const Mesh& mesh);

/// Shows `visit` the user's vertices at each frame, in the driver's frame. Throws InputError.
void simulate_visible(const Rollout& rollout, Take take, const Monitor& monitor,
                      const std::function<void(size_t, const Eigen::VectorXf&)>& visit);

}  // namespace lissom
