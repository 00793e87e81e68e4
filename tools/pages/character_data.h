#pragma once

// What skeleton.js needs to draw a whole character.

#include "datasets/character_motion.h"
#include "tools/pages/pages.h"

namespace lissom {

/// The joints, the wearer's and the part's weights, and the part's settled shape.
Json skeleton_data(const Outfit& outfit, const Body& body);
/// Seven floats for each joint of each.
std::string skeleton_pose_data(const std::vector<SkeletonPose>& skeleton_poses);
/// The idle clip, and then as many others as suit a page, gaits first.
Json clip_data(const Cast& cast);

}  // namespace lissom
