#pragma once

#include <span>
#include <vector>

#include "host/energy/rig_terms.h"

namespace lissom {

/// As rig_terms.h lays it out.
using SkinningMatrices = std::vector<Vec3<double>>;

/// A capsule at rest, which moves with a joint, or with the frame if that is -1.
struct JointedCapsule {
  int joint;
  Capsule shape;
};

/// How a body is bound to a skeleton. It is empty for a rigid driver. Joints are numbered as
/// DriverPose::others() are, and places are in the driver's frame.
struct Rigging {
  ContactLaw law;
  float leash = 0;
  std::vector<SkinnedVertex> vertices;
  std::vector<SkinWeight> weights;
  std::vector<Vec3<double>> pivots;  // each joint's own place at rest
  std::vector<JointedCapsule> capsules;
  std::vector<float> radii;  // of those, side by side for the kernels

  bool empty() const { return vertices.empty(); }
  bool pushes() const { return leash > 0 || !capsules.empty(); }

  std::span<const SkinWeight> weights_of(int vertex) const {
    return {weights.data() + (vertex == 0 ? 0 : vertices[vertex - 1].weights_end),
            weights.data() + vertices[vertex].weights_end};
  }

  /// `place` takes a vector, and returns where the device has its values.
  template <class Place>
  RigView view(const Place& place) const {
    return {.law = law,
            .leash = leash,
            .vertices = place(vertices),
            .weights = place(weights),
            .radii = place(radii),
            .vertex_count = static_cast<int>(vertices.size()),
            .joint_count = static_cast<int>(pivots.size()),
            .capsule_count = static_cast<int>(capsules.size())};
  }
  RigView view() const {
    return view([](const auto& values) { return values.data(); });
  }

  SkinningMatrices bind_matrices() const {
    SkinningMatrices matrices(kValuesOfAJoint * pivots.size(), {0, 0, 0});
    for (const auto& [joint, shape] : capsules)
      matrices.insert(matrices.end(), {broadcast<double>(shape.start), broadcast<double>(shape.axis)});
    return matrices;
  }

  /// The same with only those vertices, in that order.
  Rigging of_vertices(const std::vector<int>& order) const {
    if (empty()) return {};
    Rigging chosen = *this;
    chosen.vertices.clear();
    chosen.weights.clear();
    for (const int vertex : order) {
      for (const SkinWeight& entry : weights_of(vertex)) chosen.weights.push_back(entry);
      chosen.vertices.push_back({vertices[vertex].rest, static_cast<int>(chosen.weights.size())});
    }
    return chosen;
  }
};

}  // namespace lissom
