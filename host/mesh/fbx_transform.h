#pragma once

#include <functional>

#include "host/mesh/fbx_file.h"
#include "host/mesh/node_transform.h"

namespace lissom {

/// The properties that place a model in its parent. Angles are in degrees.
struct FbxTransform {
  enum Property {
    kTranslation,
    kRotation,
    kScaling,
    kPreRotation,
    kPostRotation,
    kRotationOffset,
    kRotationPivot,
    kScalingOffset,
    kScalingPivot,
  };
  static constexpr std::array kNames{"Lcl Translation", "Lcl Rotation",  "Lcl Scaling",
                                     "PreRotation",     "PostRotation",  "RotationOffset",
                                     "RotationPivot",   "ScalingOffset", "ScalingPivot"};

  explicit FbxTransform(const FbxObject& model);

  /// Angles in this model's order of axes, and back.
  Eigen::Quaterniond turn(const Eigen::Vector3d& degrees) const;
  Eigen::Vector3d angles(const Eigen::Quaterniond& turn) const;
  /// As if it inherited its parent's whole transform.
  NodeTransform local() const;

  std::array<Eigen::Vector3d, kNames.size()> values;
  std::array<int, 3> axes{0, 1, 2};  // the first is turned about first
};

/// How a file's nodes take on their parents' scale. Besides the usual product of matrices, a model may
/// multiply the scales axis by axis, or leave its parent's out, as Maya's joints do.
class FbxInheritance {
 public:
  /// Gives a node's own scaling.
  using Scaling = std::function<Eigen::Vector3d(int)>;

  explicit FbxInheritance(const FbxFile& file);

  /// The nodes above that one whose scaling changes its place in its parent.
  std::vector<int> scalers(int node) const;
  /// Makes the node's `local` one that can be multiplied by its parent's.
  void apply(int node, const Scaling& scaling_of, NodeTransform& local) const;

 private:
  /// The product of the scalings along `donors_`.
  Eigen::Vector3d whole_scale(int node, const Scaling& scaling_of) const;

  std::vector<int> parents_;  // -1 for a node that inherits as usual
  std::vector<int> donors_;   // whose scale it multiplies into its own, or -1
};

/// Of each of the file's nodes as it was saved, in its unit and axes.
std::vector<NodeTransform> fbx_locals(const FbxFile& file);

/// What places a model's mesh in it, and is not passed on to its children.
Eigen::Affine3d fbx_geometric_transform(const FbxObject& model);

}  // namespace lissom
