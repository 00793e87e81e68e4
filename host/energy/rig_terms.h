#pragma once

// What a skeleton does to a body, in the driver's frame: it carries the attached vertices, moves capsules,
// and keeps each free vertex on a leash.
//
// All of it is linear in the skinning matrices, so two sets can be blended value by value. For each joint but
// the frame's, a set holds the three rows of A and then t, where the joint moves a rest point x by A x + t.
// Each capsule's start and axis follow.

#include "host/energy/contact.h"

namespace lissom {

inline constexpr int kValuesOfAJoint = 4;
inline constexpr int kValuesOfACapsule = 2;
/// The leash pulls as a collider pushes, from this share of its length. The rest is its braking distance.
inline constexpr float kLeashOnset = 0.9F;

struct SkinWeight {
  int joint;
  float weight;
  /// What a model's shape is skinned by. For a free vertex, a bone of the part's own hands this on to the
  /// joint that it hangs on, since its animation hardly moves that vertex.
  float carrying = weight;
};

/// Its weights begin where the last vertex's end. The frame's joint moves nothing, so it has none.
struct SkinnedVertex {
  Vec3<float> rest;
  int weights_end;
};

/// Arrays in the memory of whichever device reads them. A rigid driver has no vertices.
struct RigView {
  ContactLaw law;
  float leash;  // m; 0 for none
  const SkinnedVertex* vertices;
  const SkinWeight* weights;
  const float* radii;
  int vertex_count, joint_count, capsule_count;

  LISSOM_ELEMENT int skinning_size() const {
    return kValuesOfAJoint * joint_count + kValuesOfACapsule * capsule_count;
  }
};

LISSOM_ELEMENT int first_weight(const RigView& rig, int vertex) {
  return vertex == 0 ? 0 : rig.vertices[vertex - 1].weights_end;
}

template <class T>
LISSOM_ELEMENT Vec3<T> joint_offset(const Vec3<T>* move, const Vec3<T>& x) {
  return Vec3<T>{dot(move[0], x), dot(move[1], x), dot(move[2], x)} + move[3];
}

/// How far skinning moves a vertex from its rest.
template <class T>
LISSOM_ELEMENT Vec3<T> skin_offset(const RigView& rig, int vertex, const Vec3<T>* matrices) {
  const Vec3<T> rest = broadcast<T>(rig.vertices[vertex].rest);
  Vec3<T> sum{0.0F, 0.0F, 0.0F};
  for (int i = first_weight(rig, vertex); i < rig.vertices[vertex].weights_end; ++i)
    sum = sum +
          T(rig.weights[i].weight) * joint_offset(matrices + kValuesOfAJoint * rig.weights[i].joint, rest);
  return sum;
}

/// Where a model's skinning takes that vertex from `bound`.
template <class T>
LISSOM_ELEMENT Vec3<T> carried_point(const RigView& rig, int vertex, const Vec3<T>* matrices,
                                     const Vec3<T>& bound) {
  Vec3<T> sum = bound;
  for (int i = first_weight(rig, vertex); i < rig.vertices[vertex].weights_end; ++i)
    sum = sum +
          T(rig.weights[i].carrying) * joint_offset(matrices + kValuesOfAJoint * rig.weights[i].joint, bound);
  return sum;
}

/// Calls visit(signed distance, its gradient) for each moving capsule that is near enough to push, and
/// likewise for the end of the leash.
template <class T, class Visit>
LISSOM_ELEMENT void for_each_rig_distance(const RigView& rig, int vertex, const Vec3<T>* matrices,
                                          const Vec3<T>& x, const Visit& visit) {
  const Vec3<T>* capsule = matrices + kValuesOfAJoint * rig.joint_count;
  for (int i = 0; i < rig.capsule_count; ++i, capsule += kValuesOfACapsule) {
    const float radius = rig.radii[i], reach = radius + rig.law.margin;
    const Vec3<T> away = away_from_axis(capsule[0], capsule[1], x);
    if (radius > 0 && !ScalarOps<T>::is_below(dot(away, away), reach * reach)) continue;
    Vec3<T> normal;
    const T distance = capsule_distance(capsule[0], capsule[1], radius, x, normal);
    visit(distance, normal);
  }
  if (rig.leash == 0) return;
  const Vec3<T> home = broadcast<T>(rig.vertices[vertex].rest) + skin_offset(rig, vertex, matrices) - x;
  const float slack = kLeashOnset * rig.leash;
  if (!ScalarOps<T>::is_below(-dot(home, home), -slack * slack)) return;
  const T length = safe_length(home, 1e-7F);
  visit(T(slack + rig.law.margin - length), T(1.0F / length) * home);
}

/// As contact_energy().
template <class T, class Real>
LISSOM_ELEMENT T rig_energy(const RigView& rig, int vertex, const Vec3<T>* matrices, Real weight,
                            const Vec3<T>& x, Vec3<T>& gradient) {
  T total = T(0.0F);
  for_each_rig_distance(rig, vertex, matrices, x, [&](const T& distance, const Vec3<T>& normal) {
    total += push_out(rig.law, weight, distance, normal, gradient);
  });
  return total;
}

}  // namespace lissom
