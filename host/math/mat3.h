#pragma once

#include "host/math/vec3.h"

namespace lissom {

template <class T>
struct Mat3 {
  Vec3<T> rows[3];
};

template <class T>
LISSOM_ELEMENT Vec3<T> times(const Mat3<T>& m, const Vec3<T>& v) {
  return {dot(m.rows[0], v), dot(m.rows[1], v), dot(m.rows[2], v)};
}
template <class T>
LISSOM_ELEMENT Vec3<T> transpose_times(const Mat3<T>& m, const Vec3<T>& v) {
  return v.x * m.rows[0] + v.y * m.rows[1] + v.z * m.rows[2];
}

template <class T>
LISSOM_ELEMENT Mat3<T> operator+(const Mat3<T>& a, const Mat3<T>& b) {
  return {.rows = {a.rows[0] + b.rows[0], a.rows[1] + b.rows[1], a.rows[2] + b.rows[2]}};
}
template <class T>
LISSOM_ELEMENT Mat3<T> operator-(const Mat3<T>& a, const Mat3<T>& b) {
  return {.rows = {a.rows[0] - b.rows[0], a.rows[1] - b.rows[1], a.rows[2] - b.rows[2]}};
}

}  // namespace lissom
