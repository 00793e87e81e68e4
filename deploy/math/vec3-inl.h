// Vectors and matrices of any scalar type. The runtime includes this text once for each SIMD target, and
// host/math/vec3.h once for all else, each in its own namespace. They supply <type_traits> and
// LISSOM_ELEMENT.

template <class T>
struct Vec3 {
  Vec3() = default;
  LISSOM_ELEMENT Vec3(const T& first, const T& second, const T& third) : x(first), y(second), z(third) {}

  Vec3(const Vec3&)
    requires std::is_arithmetic_v<T>
  = default;
  Vec3& operator=(const Vec3&)
    requires std::is_arithmetic_v<T>
  = default;
  // GCC would copy SIMD packs in halves, and stall when it next loads one whole.
  LISSOM_ELEMENT Vec3(const Vec3& other)
    requires(!std::is_arithmetic_v<T>)
      : x(other.x), y(other.y), z(other.z) {}
  LISSOM_ELEMENT Vec3& operator=(const Vec3& other)
    requires(!std::is_arithmetic_v<T>)
  {
    x = other.x;
    y = other.y;
    z = other.z;
    return *this;
  }

  T x, y, z;
};

template <class T>
LISSOM_ELEMENT Vec3<T> operator+(const Vec3<T>& a, const Vec3<T>& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
template <class T>
LISSOM_ELEMENT Vec3<T> operator-(const Vec3<T>& a, const Vec3<T>& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
template <class T>
LISSOM_ELEMENT Vec3<T> operator-(const Vec3<T>& a) {
  return {-a.x, -a.y, -a.z};
}
template <class S, class T>
LISSOM_ELEMENT Vec3<T> operator*(const S& s, const Vec3<T>& a) {
  return {s * a.x, s * a.y, s * a.z};
}
template <class T>
LISSOM_ELEMENT T dot(const Vec3<T>& a, const Vec3<T>& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}
template <class T>
LISSOM_ELEMENT Vec3<T> cross(const Vec3<T>& a, const Vec3<T>& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
template <class T, class Real>
LISSOM_ELEMENT Vec3<T> broadcast(const Vec3<Real>& a) {
  return {T(a.x), T(a.y), T(a.z)};
}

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
