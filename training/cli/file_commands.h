#pragma once

#include "training/cli/pipeline.h"
#include "training/cli/scene_inputs.h"

namespace lissom {

/// What a mesh, motion or model file holds.
Json inspect_file(const std::filesystem::path& path);

/// Runs the full-space simulator on one motion file and writes the world-space trajectory.
Json simulate_file(const Scene& scene, const std::filesystem::path& motion,
                   const std::filesystem::path& output, const ControlRequest& controls = {});

/// Writes any motion file as a CSV with one row per time step.
Json convert_motion(const std::filesystem::path& motion, const MotionOptions& options, double step,
                    const std::filesystem::path& output);

}  // namespace lissom
