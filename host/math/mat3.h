#pragma once

#include "host/math/vec3.h"

namespace lissom {

template <class T>
LISSOM_ELEMENT Mat3<T> operator+(const Mat3<T>& a, const Mat3<T>& b) {
  return {.rows = {a.rows[0] + b.rows[0], a.rows[1] + b.rows[1], a.rows[2] + b.rows[2]}};
}
template <class T>
LISSOM_ELEMENT Mat3<T> operator-(const Mat3<T>& a, const Mat3<T>& b) {
  return {.rows = {a.rows[0] - b.rows[0], a.rows[1] - b.rows[1], a.rows[2] - b.rows[2]}};
}

}  // namespace lissom
