#pragma once

#include "host/base/monitor.h"
#include "host/outfit/riders.h"
#include "host/rig/skeleton.h"
#include "host/scene/scene.h"

namespace lissom {

inline constexpr size_t kMaxDriverJoints = 256;

/// What a scene simulates on a character, in the character's own coordinates and bind pose.
struct Outfit {
  SkeletonDriver driver;
  SkinnedMesh part;
  std::vector<bool> held;
  Riders riders;
  SkinnedMesh wearer;
  ChosenShare chosen;
  std::vector<RigCollider> stated_colliders;  // a VRM's that the part meets, by the skeleton's joints
  bool vrm = false;                           // the character is one
  bool garment = false;                       // it is from another file

  /// Where the frame's joint is.
  Eigen::Vector3d origin() const {
    return Eigen::Vector3d(driver.skeleton.bind[driver.joints.front()].position.data());
  }
};

/// A scene's character, at the scene's scale. Throws InputError.
Character read_character(const Scene& scene);

/// For a scene with a character. Where it attaches nothing, the attachment is found. Throws InputError.
Outfit load_outfit(const Scene& scene, const Monitor& monitor = {});

/// A solid if every piece is closed and thick.
MeshKind likely_kind(const Outfit& outfit);

/// m: half of the part's reach from its attachment, and at least a third of its longest side.
double usual_leash(const Outfit& outfit);

/// The vertices by which each piece of a part hangs on its wearer: its seam if it has one, and otherwise
/// where it is nearest to the wearer. A sheet that lies along the body hangs by its top.
std::vector<bool> find_hold(const Mesh& part, const std::vector<bool>& seam, const SkinnedMesh& wearer);

/// If the part is a dress, which fits around a humanoid's trunk and hangs below its hips, this holds all that
/// is above the waist.
void hold_bodice(const Mesh& part, const Skeleton& skeleton, std::vector<bool>& held);

}  // namespace lissom
