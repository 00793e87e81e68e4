#pragma once

#include "host/energy/colliders.h"
#include "host/scene/scene.h"

namespace lissom {

/// A scene's colliders, in the driver's frame.
struct Obstacles {
  Colliders colliders;
  Mesh surface;  // for display

  /// Negative inside. Well outside a mesh collider it is only a bound.
  double distance(const Eigen::Vector3d& point) const;
};

/// A mesh collider is placed as `main_mesh` unless it says otherwise. `size` is the body's. Throws
/// InputError.
Obstacles make_obstacles(const Scene& scene, const MeshSettings& main_mesh, double size);

/// A sphere, a capsule or a plane, in the form that a joint carries.
Capsule capsule_of(const ColliderSettings& settings);

}  // namespace lissom
