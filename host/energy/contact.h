#pragma once

// Frictionless contact between a vertex and the colliders, all in the driver's frame.

#include "host/math/vec3.h"

namespace lissom {

/// A sphere if `axis` is zero. On a joint it may be a bound instead: with a negative radius it holds the body
/// inside, and with none it is the plane through `start` whose normal is `axis`.
struct Capsule {
  Vec3<float> start;
  Vec3<float> axis;
  float radius;
};

/// Solid where normal . x < offset.
struct Plane {
  Vec3<float> normal;
  float offset;
};

/// Signed distances on a grid, x fastest. Its edge is far enough from the surface to feel no contact.
struct DistanceField {
  Vec3<float> origin;
  float spacing;
  int size[3];
  int first_sample;
};

/// A vertex is pushed from `margin` outside a collider, ever harder, and by `strength` at the surface.
struct ContactLaw {
  float margin = 0.01F;   // m
  float strength = 1000;  // m/s^2
};

/// Arrays in the memory of whichever device reads them.
struct ColliderView {
  ContactLaw law;
  const Capsule* capsules;
  const Plane* planes;
  const DistanceField* fields;
  const float* samples;
  int capsule_count, plane_count, field_count;
};

/// A quadratic B-spline through the samples, so that the force is continuous. Well clear of the surface it
/// returns only a bound.
template <class Real>
LISSOM_ELEMENT Real field_distance(const DistanceField& field, const float* samples, float margin,
                                   const Vec3<Real>& x, Vec3<Real>& normal) {
  using std::floor;
  const Vec3<Real> place = Real(1) / field.spacing * (x - broadcast<Real>(field.origin));
  const Vec3<Real> node{floor(place.x + Real(0.5)), floor(place.y + Real(0.5)), floor(place.z + Real(0.5))};
  const Real clear = margin + field.spacing;
  normal = {0, 0, 0};
  if (!(node.x >= 1 && node.y >= 1 && node.z >= 1 && node.x <= field.size[0] - 2 &&
        node.y <= field.size[1] - 2 && node.z <= field.size[2] - 2))
    return clear;
  const int row = field.size[0];
  const int slab = row * field.size[1];
  const float* center = samples + field.first_sample + static_cast<int>(node.z) * slab +
                        static_cast<int>(node.y) * row + static_cast<int>(node.x);
  if (*center > clear + field.spacing) return clear;

  struct Blend {
    Real value, slope;
  };
  const auto blend = [](Real low, Real middle, Real high, Real t) {
    const Real slope = (high - low) / 2;
    const Real bend = high - 2 * middle + low;
    return Blend{middle + t * slope + bend * (t * t / 2 + Real(0.125)), slope + t * bend};
  };
  const Vec3<Real> t = place - node;
  const auto along_x = [&](const float* at) { return blend(at[-1], at[0], at[1], t.x); };
  const auto along_y = [&](const float* at) {  // the value, and its slopes along x and y
    const Blend a = along_x(at - row), b = along_x(at), c = along_x(at + row);
    const Blend values = blend(a.value, b.value, c.value, t.y);
    return Vec3<Real>{values.value, blend(a.slope, b.slope, c.slope, t.y).value, values.slope};
  };
  const Vec3<Real> a = along_y(center - slab), b = along_y(center), c = along_y(center + slab);
  const Blend values = blend(a.x, b.x, c.x, t.z);
  normal = Real(1) / field.spacing *
           Vec3<Real>{blend(a.y, b.y, c.y, t.z).value, blend(a.z, b.z, c.z, t.z).value, values.slope};
  return values.value;
}

/// From the nearest point of a capsule's axis to x.
template <class T>
LISSOM_ELEMENT Vec3<T> away_from_axis(const Vec3<T>& start, const Vec3<T>& axis, const Vec3<T>& x) {
  const Vec3<T> from_start = x - start;
  const T along = ScalarOps<T>::at_least(dot(from_start, axis) / (dot(axis, axis) + 1e-20F), T(0.0F));
  return from_start + ScalarOps<T>::at_least(-along, T(-1.0F)) * axis;
}

/// The signed distance from a capsule or a bound, and its gradient.
template <class T>
LISSOM_ELEMENT T capsule_distance(const Vec3<T>& start, const Vec3<T>& axis, float radius, const Vec3<T>& x,
                                  Vec3<T>& normal) {
  if (radius == 0) {
    normal = axis;
    return dot(axis, x - start);
  }
  const Vec3<T> away = away_from_axis(start, axis, x);
  const T length = safe_length(away, 1e-7F);
  const float side = radius > 0 ? 1.0F : -1.0F;
  normal = T(side / length) * away;
  return side * length - radius;
}

/// Calls visit(signed distance, its gradient) for each collider.
template <class T, class Visit>
LISSOM_ELEMENT void for_each_distance(const ColliderView& view, const Vec3<T>& x, const Visit& visit) {
  for (int i = 0; i < view.capsule_count; ++i) {
    const Capsule& capsule = view.capsules[i];
    Vec3<T> normal;
    const T distance =
        capsule_distance(broadcast<T>(capsule.start), broadcast<T>(capsule.axis), capsule.radius, x, normal);
    visit(distance, normal);
  }
  for (int i = 0; i < view.plane_count; ++i) {
    const Vec3<T> normal = broadcast<T>(view.planes[i].normal);
    visit(T(dot(normal, x) - view.planes[i].offset), normal);
  }
  for (int i = 0; i < view.field_count; ++i) {
    Vec3<T> normal;
    const T distance = Lanes<T>::each(x, normal, [&](const auto& point, auto& lane_normal) {
      return field_distance(view.fields[i], view.samples, view.law.margin, point, lane_normal);
    });
    visit(distance, normal);
  }
}

template <class T>
struct ContactResponse {
  T energy, push, stiffness;  // per kilogram; the push is outwards
};

/// Cubic in the depth within the margin, and quadratic inside the collider, with two continuous derivatives.
template <class T>
LISSOM_ELEMENT ContactResponse<T> contact_response(const ContactLaw& law, const T& distance) {
  const T depth = ScalarOps<T>::at_least(law.margin - distance, T(0.0F));
  const T inside = ScalarOps<T>::at_least(-distance, T(0.0F));
  const T gain = (law.strength / (law.margin * law.margin)) * (depth - inside);
  return {gain * (depth * depth + depth * inside + inside * inside) / 3.0F, gain * (depth + inside),
          gain + gain};
}

/// Adds the gradient of a vertex of mass `weight` into `gradient`, and returns its energy.
template <class T, class Real>
LISSOM_ELEMENT T push_out(const ContactLaw& law, Real weight, const T& distance, const Vec3<T>& normal,
                          Vec3<T>& gradient) {
  const ContactResponse<T> response = contact_response(law, distance);
  gradient = gradient - T(weight * response.push) * normal;
  return weight * response.energy;
}

/// The same over all the colliders.
template <class T, class Real>
LISSOM_ELEMENT T contact_energy(const ColliderView& view, Real weight, const Vec3<T>& x, Vec3<T>& gradient) {
  T total = T(0.0F);
  for_each_distance(view, x, [&](const T& distance, const Vec3<T>& normal) {
    total += push_out(view.law, weight, distance, normal, gradient);
  });
  return total;
}

}  // namespace lissom
