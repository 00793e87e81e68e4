#pragma once

// The terms of the incremental potential besides the elastic energy, for the batched back ends.

#include "host/math/mat3.h"

namespace lissom {

/// How the driver moved over one step. In its current frame, a vertex with decoded shape s and anchor a is at
///   x = current * s + a,
/// and inertia and gravity alone would take it to
///   target = last * s(t - 1) + before * s(t - 2) + anchor * a + shift.
template <class T>
struct StepFrame {
  Mat3<T> current;
  Mat3<T> last;
  Mat3<T> before;
  Mat3<T> anchor;
  Vec3<T> shift;
  T stiffness = T(1);  // multiplies the elastic energy
};

inline constexpr int kStepFrameValues = sizeof(StepFrame<float>) / sizeof(float);

struct VertexTerms {
  float mass;     // share of the total
  float penalty;  // stiffness of the spring to `rest`, on an attached vertex that decoding does not hold
                  // exactly
  Vec3<float> rest;
  Vec3<float> anchor;
  float contact = 0;  // the weight of its contact energy
};

template <class T>
LISSOM_ELEMENT Vec3<T> place(const VertexTerms& vertex, const StepFrame<T>& frame, const Vec3<T>& shape) {
  return times(frame.current, shape) + broadcast<T>(vertex.anchor);
}

/// Inertia, gravity and the boundary penalty of one vertex at `x`.
template <class T>
LISSOM_ELEMENT T vertex_energy(const VertexTerms& vertex, const StepFrame<T>& frame, const Vec3<T>& x,
                               const Vec3<T>& last, const Vec3<T>& before, Vec3<T>& gradient) {
  const Vec3<T> lag = x - (times(frame.last, last) + times(frame.before, before) +
                           times(frame.anchor, broadcast<T>(vertex.anchor)) + frame.shift);
  const Vec3<T> drift = x - broadcast<T>(vertex.rest);
  gradient = vertex.mass * lag + vertex.penalty * drift;
  return 0.5F * vertex.mass * dot(lag, lag) + 0.5F * vertex.penalty * dot(drift, drift);
}

/// A strand edge that decoding restores to `length`.
struct LinkTerms {
  int vertex;
  int parent;
  float length;
  /// The physics cannot see the length of the decoded edge, so a weak spring keeps it near `length`.
  float stiffness;
};

template <class T>
LISSOM_ELEMENT Vec3<T> restored_edge(const LinkTerms& link, const Vec3<T>& edge) {
  return T(link.length / safe_length(edge, 1e-4F * link.length)) * edge;
}

/// Takes `gradient` from the restored edge to the decoded one, and adds the weak spring, whose energy it
/// returns.
template <class T>
LISSOM_ELEMENT T pull_back_link(const LinkTerms& link, const Vec3<T>& edge, Vec3<T>& gradient) {
  const T length = safe_length(edge, 1e-4F * link.length);
  const T inverse = 1.0F / length;
  const Vec3<T> tangent = inverse * edge;
  const T gain = link.length * inverse;
  const T extension = length - link.length;
  gradient = gain * gradient + T(link.stiffness * extension - gain * dot(gradient, tangent)) * tangent;
  return 0.5F * link.stiffness * extension * extension;
}

}  // namespace lissom
