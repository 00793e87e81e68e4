#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace lissom {

enum class ColliderShape { kSphere, kCapsule, kPlane, kMesh };

/// One [[collider]] table, in rest coordinates.
struct ColliderSettings {
  ColliderShape shape = ColliderShape::kSphere;
  Eigen::Vector3d start{0, 0,
                        0};  // a sphere's centre, a capsule's first end, a plane's point or a mesh's shift
  Eigen::Vector3d end{0, 0, 0};  // the same as `start` for a sphere
  double radius = 0;             // m
  bool inside = false;           // a sphere or capsule on a joint holds the body in
  Eigen::Vector3d normal{0, 1, 0};
  std::filesystem::path file;
  std::optional<double> scale;  // these three default to the main mesh's
  std::optional<Eigen::Vector3d> rotate;
  std::optional<Eigen::Vector3d> origin;
  int resolution = 64;  // cells along the mesh's longest side
  std::string joint;    // of a character, which anything but a mesh may move with
  size_t line = 0;
};

/// m/s^2: the strength at which a character's limbs push. With less, a kick passes through cloth.
inline double limb_strength(double margin) {
  constexpr double kInsideStiffness =
      5e5;  // 1/s^2, inside a collider; about the most that cloth's own substep can follow
  return kInsideStiffness * margin / 2;
}

struct ContactSettings {
  std::vector<ColliderSettings> colliders;
  bool enabled = true;     // otherwise the colliders are only drawn and measured against
  double margin = 0.01;    // m
  double strength = 1000;  // m/s^2
};

}  // namespace lissom
