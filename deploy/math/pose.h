#pragma once

#include <array>
#include <cmath>

namespace lissom {

using Triple = std::array<double, 3>;
using Quaternion = std::array<double, 4>;  // x, y, z, w; unit length
using Rotation = std::array<double, 9>;    // row-major

/// A joint's frame: world = rotation * local + position. Double, so that accelerations survive far from
/// the origin.
struct Pose {
  Triple position{0, 0, 0};
  Quaternion rotation{0, 0, 0, 1};

  bool operator==(const Pose&) const = default;
};

inline double length(const Triple& v) { return std::sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]); }
inline double length(const Quaternion& q) {
  return std::sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);
}
inline Triple scaled(const Triple& v, double s) { return {s * v[0], s * v[1], s * v[2]}; }
/// a + s * b
inline Triple added(const Triple& a, const Triple& b, double s = 1) {
  return {a[0] + s * b[0], a[1] + s * b[1], a[2] + s * b[2]};
}
inline Quaternion inverse(const Quaternion& q) { return {-q[0], -q[1], -q[2], q[3]}; }
inline Quaternion normalized(const Quaternion& q) {
  const double s = 1 / length(q);
  return {s * q[0], s * q[1], s * q[2], s * q[3]};
}

/// The rotation b followed by a.
inline Quaternion compose(const Quaternion& a, const Quaternion& b) {
  return {a[3] * b[0] + a[0] * b[3] + a[1] * b[2] - a[2] * b[1],
          a[3] * b[1] - a[0] * b[2] + a[1] * b[3] + a[2] * b[0],
          a[3] * b[2] + a[0] * b[1] - a[1] * b[0] + a[2] * b[3],
          a[3] * b[3] - a[0] * b[0] - a[1] * b[1] - a[2] * b[2]};
}

inline Rotation to_matrix(const Quaternion& q) {
  const auto [x, y, z, w] = q;
  return {1 - 2 * (y * y + z * z), 2 * (x * y - z * w),     2 * (x * z + y * w),
          2 * (x * y + z * w),     1 - 2 * (x * x + z * z), 2 * (y * z - x * w),
          2 * (x * z - y * w),     2 * (y * z + x * w),     1 - 2 * (x * x + y * y)};
}

inline Triple rotate(const Quaternion& q, const Triple& v) {
  const Rotation m = to_matrix(q);
  return {m[0] * v[0] + m[1] * v[1] + m[2] * v[2], m[3] * v[0] + m[4] * v[1] + m[5] * v[2],
          m[6] * v[0] + m[7] * v[1] + m[8] * v[2]};
}

/// Axis times angle in radians, the short way round, so q and -q agree.
inline Triple to_rotation_vector(const Quaternion& q) {
  const Triple axis{q[0], q[1], q[2]};
  const double sine = length(axis);
  const double gain = sine > 1e-12 ? 2 * std::atan2(sine, std::abs(q[3])) / sine : 2;
  return scaled(axis, q[3] < 0 ? -gain : gain);
}

inline Quaternion from_rotation_vector(const Triple& v) {
  const double angle = length(v);
  const double gain = angle > 1e-12 ? std::sin(angle / 2) / angle : 0.5;
  return {gain * v[0], gain * v[1], gain * v[2], std::cos(angle / 2)};
}

/// Linear in position and angle: a at 0, b at 1.
inline Pose interpolate(const Pose& a, const Pose& b, double t) {
  const Triple turn = to_rotation_vector(compose(inverse(a.rotation), b.rotation));
  return {.position = added(a.position, added(b.position, a.position, -1), t),
          .rotation = compose(a.rotation, from_rotation_vector(scaled(turn, t)))};
}

}  // namespace lissom
