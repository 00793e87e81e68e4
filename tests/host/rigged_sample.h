#pragma once

#include <nlohmann/json.hpp>

namespace lissom {

/// A glTF whose nodes are Rig, Root, Arm, Sheet and Badge, in that order.
///   Rig    turns centimetres into metres
///   Arm    was bound at (0, 1, 0) m, and is left a quarter turn about z
///   Sheet  the triangle (0, 0, 0), (1, 1, 0), (0, 2, 0), whose weights on Arm are 0, 0.75 and 1
///   Badge  the same triangle, a child of Arm with no skin
/// The clip Wave lifts Arm by 1 m from 0.5 s to 2 s.
nlohmann::json rigged_sample();

}  // namespace lissom
