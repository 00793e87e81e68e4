#pragma once

#include "host/energy/stvk.h"

namespace lissom {

/// StVK lets a compressed triangle go flat, where its hinges have no angle and a step cannot converge. The
/// simulator adds this energy to prevent that. It is zero above a quarter of the rest area.
struct CrushBarrier {
  CrushBarrier(const Triangle<double>& triangle, const Vec3<double>* positions) {
    constexpr double kOnset = 0.25;
    const auto& inverse = triangle.inverse_rest;
    const double per_rest_area = std::abs(inverse[0][0] * inverse[1][1] - inverse[0][1] * inverse[1][0]);
    const auto corner = [&](int i) { return positions[triangle.vertices[i % 3]]; };
    const Vec3<double> normal = per_rest_area * cross(corner(1) - corner(0), corner(2) - corner(0));
    if (dot(normal, normal) >= kOnset * kOnset) return;
    const double area = safe_length(normal, 1e-9);
    const double excess = kOnset / area - 1;
    const double weight = 0.05 * triangle.mu;
    energy = weight * excess * excess;
    slope = -2 * weight * excess * kOnset / (area * area);
    curvature = 2 * weight * kOnset * (3 * excess + 1) / (area * area * area);
    for (int i = 0; i < 3; ++i)
      area_gradient[i] = per_rest_area / area * cross(normal, corner(i + 2) - corner(i + 1));
  }

  double energy = 0;
  double slope = 0;  // by the share of the rest area
  double curvature = 0;
  Vec3<double> area_gradient[3]{};
};

}  // namespace lissom
