#pragma once

#include <array>
#include <span>
#include <vector>

#include "host/math/vec3.h"

namespace lissom {

/// A scalar with no value, which records each operation that it takes part in. A root or an angle counts as
/// one.
class Counted {
 public:
  Counted() = default;
  Counted(float) {}

  /// Both forget the operations so far. The second leaves out those that no result depends on, as a compiler
  /// does.
  static double take_all();
  static double take_needed(std::span<const Vec3<Counted>> results);

  Counted operator+=(Counted other) { return *this = of(*this, other); }
  Counted operator-() const { return *this; }
  friend Counted operator+(Counted a, Counted b) { return of(a, b); }
  friend Counted operator-(Counted a, Counted b) { return of(a, b); }
  friend Counted operator*(Counted a, Counted b) { return of(a, b); }
  friend Counted operator/(Counted a, Counted b) { return of(a, b); }
  friend Counted log(Counted a) { return of(a, a); }
  friend Counted sqrt(Counted a) { return of(a, a); }
  friend Counted atan2(Counted a, Counted b) { return of(a, b); }
  friend bool operator<(Counted, Counted) { return false; }

 private:
  static Counted of(Counted a, Counted b);

  size_t operation_ = 0;  // that made it, from 1
};

/// A lookup in a distance field is not counted.
template <>
struct Lanes<Counted> {
  template <class Function>
  static Counted each(const Vec3<Counted>& x, Vec3<Counted>& /*normal*/, const Function& /*function*/) {
    return x.x;
  }
};

/// Multiply-adds in registers on one core, counting two operations each.
double peak_flops_per_second();

}  // namespace lissom
