#pragma once

#include "host/energy/rest_shape.h"

namespace lissom {

/// The part of a neo-Hookean solid's bulk stiffness that its tets do not bear. A mesh has more tets than its
/// vertices have ways to move, so holding each tet's volume would lock it. This holds only the sum over a
/// cluster of about twelve, its mean dilatation:
///   bulk / 2 (volume / rest volume - 1)^2.
template <class Real>
struct ClusterVolume {
  static constexpr const char* kModel = "neo-hookean";
  static constexpr Site kSite = Site::kCluster;
  static constexpr int kVertices = kClusterVertices;
  int vertices[kVertices];
  ClusterFaces faces;
  Real per_rest_volume;  // over six times it
  Real bulk;             // times rest volume, J

  static ClusterVolume at_rest(const Vec3<double>* x, const Elasticity& material, const ClusterFaces& faces) {
    double volume = 0;
    for (int i = 0; i < faces.count; ++i) {
      const auto& [a, b, c] = faces.corners[i];
      const Vec3<double> cone[]{x[0], x[a], x[b], x[c]};
      volume += simplex_measure<4>(cone);
    }
    return {.faces = faces, .per_rest_volume = 1 / (6 * volume), .bulk = volume * material.cluster_modulus()};
  }
  void stiffen(Real factor) { bulk *= factor; }
};

// Its faces index its vertices at run time, which a GPU's registers cannot follow. So these keep no arrays,
// and reach the cluster's vertex i through place(i) and add(i, value).

/// The share by which it has grown.
template <class T, class Real, class Place>
LISSOM_ELEMENT T swelling_of(const ClusterVolume<Real>& cluster, const Place& place) {
  const Vec3<T> hub = place(0);
  T volume = T(Real(0));
  for (int i = 0; i < cluster.faces.count; ++i) {
    const uint8_t* face = cluster.faces.corners[i];
    volume += dot(place(face[0]) - hub, cross(place(face[1]) - hub, place(face[2]) - hub));
  }
  return cluster.per_rest_volume * volume - Real(1);
}

/// Adds `factor` times the gradient of six times its volume.
template <class T, class Real, class Place, class Add>
LISSOM_ELEMENT void add_volume_slopes(const ClusterVolume<Real>& cluster, const T& factor, const Place& place,
                                      const Add& add) {
  const Vec3<T> hub = place(0);
  Vec3<T> at_hub{T(Real(0)), T(Real(0)), T(Real(0))};
  for (int i = 0; i < cluster.faces.count; ++i) {
    const int a = cluster.faces.corners[i][0], b = cluster.faces.corners[i][1],
              c = cluster.faces.corners[i][2];
    const Vec3<T> to_a = place(a) - hub, to_b = place(b) - hub, to_c = place(c) - hub;
    const Vec3<T> at_a = factor * cross(to_b, to_c), at_b = factor * cross(to_c, to_a),
                  at_c = factor * cross(to_a, to_b);
    add(a, at_a);
    add(b, at_b);
    add(c, at_c);
    at_hub = at_hub - (at_a + at_b + at_c);
  }
  add(0, at_hub);
}

template <class T, class Real, class Place, class Add>
LISSOM_ELEMENT T add_gradient(const ClusterVolume<Real>& cluster, const Place& place, const Add& add) {
  const T swelling = swelling_of<T>(cluster, place);
  add_volume_slopes(cluster, T(cluster.bulk * cluster.per_rest_volume * swelling), place, add);
  return Real(0.5) * cluster.bulk * swelling * swelling;
}

template <class T, class Real>
LISSOM_ELEMENT T energy(const ClusterVolume<Real>& cluster, const Vec3<T>* x, Vec3<T>* gradient) {
  for (int i = 0; i < kClusterVertices; ++i) gradient[i] = {T(Real(0)), T(Real(0)), T(Real(0))};
  return add_gradient<T>(
      cluster, [&](int i) { return x[i]; },
      [&](int i, const Vec3<T>& value) { gradient[i] = gradient[i] + value; });
}

}  // namespace lissom
