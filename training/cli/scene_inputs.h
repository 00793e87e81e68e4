#pragma once

// What several commands do with a scene, with its notes and warnings on standard error.

#include <functional>

#include "datasets/motion_plan.h"
#include "deploy/io/control_track.h"
#include "host/body/body.h"

namespace lissom {

Body load_body(const Scene& scene);
PoseTrack load_track(const std::filesystem::path& path, const MotionOptions& options);
/// With its controls, and no frames yet.
Take load_take(const Scene& scene, const std::filesystem::path& path, const ControlRequest& request);

/// Returns the warnings too.
std::vector<std::string> warn_if_implausible(const Body& body, const Points& settled);

/// Shows `visit` the user's vertices at each frame, in the driver's frame. Throws InputError.
void simulate_visible(const Scene& scene, const Body& body, const Take& take,
                      const std::function<void(size_t frame, const Points& positions)>& visit);

/// Throws InputError unless a model with these figures could have been made for `mesh`.
void check_model_fits(const std::filesystem::path& model_file, size_t vertices, double step,
                      const Scene& scene, const Mesh& mesh);

}  // namespace lissom
