#pragma once

#include "host/energy/rest_shape.h"

namespace lissom {

/// The bending of triangle (0, 1, 2) as a piece of a plate. Vertex 3 + i is the tip of the neighbour across
/// the edge that faces vertex i. Each edge's change of angle, over the mean height of its two triangles, is
/// the curvature across it, and the three add up to a curvature tensor . A uniform bending moment is then in
/// balance on triangles of any shape, which it is not between hinges. Energy = 1/2 sum of stiffness[i][j]
/// angle[i] angle[j].
template <class Real>
struct PlateBend {
  static constexpr Site kSite = Site::kPatch;
  static constexpr int kVertices = 6;
  int vertices[kVertices];
  Real rest_cosine[3];
  Real rest_sine[3];
  Real flap_sizes[3];    // the squared ratio of each neighbour's area to this one's
  Real stiffness[3][3];  // J / rad^2
  Real per_length;       // 1/m; unit-sized terms keep float32 in range

  static PlateBend at_rest(const Vec3<double>* x, const Elasticity& material, const Flap* flaps) {
    const double area = simplex_measure<3>(x);
    PlateBend plate{.rest_cosine = {1, 1, 1}, .per_length = 1 / std::sqrt(2 * area)};
    const auto edge = [&](int i) { return x[(i + 2) % 3] - x[(i + 1) % 3]; };
    double curvatures[3];  // per radian
    for (int i = 0; i < 3; ++i) {
      const Vec3<double> neighbour[]{x[(i + 1) % 3], x[(i + 2) % 3], x[3 + i]};
      const double beyond = simplex_measure<3>(neighbour);
      plate.flap_sizes[i] = std::pow(beyond / area, 2);
      curvatures[i] = safe_length(edge(i), 0.0) / (area + (flaps[i] == Flap::kBends ? beyond : 0));
    }
    for (int i = 0; i < 9; ++i) {
      const Vec3<double> a = edge(i / 3), b = edge(i % 3);
      const double alignment = dot(a, b) * dot(a, b) / (dot(a, a) * dot(b, b));
      plate.stiffness[i / 3][i % 3] = material.plate_stiffness() * area * curvatures[i / 3] *
                                      curvatures[i % 3] *
                                      (material.poisson + (1 - material.poisson) * alignment);
    }
    for (int i = 0; i < 3; ++i) {
      if (flaps[i] == Flap::kNone) plate.free_edge(i);
    }
    const auto bends = plate_angles(plate, x);
    for (int i = 0; i < 3; ++i) {
      plate.rest_cosine[i] = std::cos(bends.angles[i]);
      plate.rest_sine[i] = std::sin(bends.angles[i]);
    }
    return plate;
  }
  void stiffen(Real factor) {
    for (int i = 0; i < 9; ++i) stiffness[i / 3][i % 3] *= factor;
  }
  /// A free edge takes whichever angle leaves it with no moment.
  void free_edge(int edge) {
    const Real row[]{stiffness[edge][0], stiffness[edge][1], stiffness[edge][2]};
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j)
        stiffness[i][j] = i == edge || j == edge ? 0 : stiffness[i][j] - row[i] * row[j] / row[edge];
    }
  }
};

/// Each edge's angle from its rest angle, within (-pi, pi], with what its gradient is made of. A triangle
/// that is crushed to under a sixth of its area pushes no harder than at that size, or an explicit step could
/// not follow.
template <class T>
struct PlateAngles {
  T angles[3];
  Vec3<T> normal;              // the triangle's, of any length
  T by_own[3];                 // times `normal`: the angle's gradient by the vertex that faces the edge
  Vec3<T> by_tip[3];           // and by the neighbour's tip
  T own_foot[3], tip_foot[3];  // where those two stand along the edge, from 0 to 1
};

template <class T, class Real>
LISSOM_ELEMENT PlateAngles<T> plate_angles(const PlateBend<Real>& plate, const Vec3<T>* x) {
  const Real tiny = Real(1e-7);
  PlateAngles<T> result;
  Vec3<T> edges[3];
  T sines[3], cosines[3];
  LISSOM_UNROLL
  for (int i = 0; i < 3; ++i) edges[i] = plate.per_length * (x[(i + 2) % 3] - x[(i + 1) % 3]);
  result.normal = cross(edges[0], edges[1]);
  const Real crushed = Real(1.0 / 36);
  const T per_normal =
      plate.per_length / ScalarOps<T>::at_least(dot(result.normal, result.normal), T(crushed));
  LISSOM_UNROLL
  for (int i = 0; i < 3; ++i) {
    const Vec3<T> to_tip = plate.per_length * (x[3 + i] - x[(i + 1) % 3]);
    const Vec3<T> flap = cross(to_tip, edges[i]);
    const T length = safe_length(edges[i], tiny);
    const T sine = length * dot(result.normal, to_tip);
    const T cosine = dot(result.normal, flap);
    sines[i] = plate.rest_cosine[i] * sine - plate.rest_sine[i] * cosine;
    cosines[i] = plate.rest_cosine[i] * cosine + plate.rest_sine[i] * sine + tiny * tiny;
    const T along = Real(1) / (length * length);
    result.by_own[i] = length * per_normal;
    result.by_tip[i] = T(plate.per_length * length /
                         ScalarOps<T>::at_least(dot(flap, flap), T(crushed * plate.flap_sizes[i]))) *
                       flap;
    result.own_foot[i] = -dot(edges[(i + 2) % 3], edges[i]) * along;
    result.tip_foot[i] = dot(to_tip, edges[i]) * along;
  }
  // Side by side, these long chains of operations overlap.
  LISSOM_UNROLL
  for (int i = 0; i < 3; ++i) result.angles[i] = ScalarOps<T>::angle(sines[i], cosines[i]);
  return result;
}

/// The gradient of the sum of moments[i] angle[i], with the moments held constant.
template <class T>
LISSOM_ELEMENT void pull_back(const PlateAngles<T>& bends, const T* moments, Vec3<T>* gradient) {
  T own[3];
  LISSOM_UNROLL
  for (int i = 0; i < 3; ++i) {
    own[i] = moments[i] * bends.by_own[i];
    gradient[3 + i] = moments[i] * bends.by_tip[i];
  }
  LISSOM_UNROLL
  for (int v = 0; v < 3; ++v) {
    const int ended = (v + 1) % 3, begun = (v + 2) % 3;  // the edges that end and begin at this vertex
    const T lift =
        own[v] - bends.own_foot[ended] * own[ended] - own[begun] + bends.own_foot[begun] * own[begun];
    gradient[v] = lift * bends.normal - bends.tip_foot[ended] * gradient[3 + ended] +
                  T(bends.tip_foot[begun] - T(1.0F)) * gradient[3 + begun];
  }
}

template <class T, class Real>
LISSOM_ELEMENT T energy(const PlateBend<Real>& plate, const Vec3<T>* x, Vec3<T>* gradient) {
  const PlateAngles<T> bends = plate_angles(plate, x);
  const T* angles = bends.angles;
  T moments[3];
  LISSOM_UNROLL
  for (int i = 0; i < 3; ++i)
    moments[i] = plate.stiffness[i][0] * angles[0] + plate.stiffness[i][1] * angles[1] +
                 plate.stiffness[i][2] * angles[2];
  pull_back(bends, moments, gradient);
  return Real(0.5) * (moments[0] * angles[0] + moments[1] * angles[1] + moments[2] * angles[2]);
}

}  // namespace lissom
