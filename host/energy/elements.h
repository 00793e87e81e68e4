#pragma once

#include <vector>

#include "host/energy/hinge.h"
#include "host/energy/rod.h"
#include "host/energy/stvk.h"

namespace lissom {

/// Every elastic element of a body.
template <class Real>
struct Elements {
  std::vector<Tet<Real>> tets;
  std::vector<Triangle<Real>> triangles;
  std::vector<Hinge<Real>> hinges;
  std::vector<RodStretch<Real>> stretches;
  std::vector<RodBend<Real>> bends;

  void add(const Tet<Real>& tet) { tets.push_back(tet); }
  void add(const Triangle<Real>& triangle) { triangles.push_back(triangle); }
  void add(const Hinge<Real>& hinge) { hinges.push_back(hinge); }
  void add(const RodStretch<Real>& stretch) { stretches.push_back(stretch); }
  void add(const RodBend<Real>& bend) { bends.push_back(bend); }
};

/// Calls `visit` once for each kind of element, with that kind's vector from each of `sets`.
template <class Visit, class... Sets>
void for_each_kind(const Visit& visit, Sets&... sets) {
  visit(sets.tets...);
  visit(sets.triangles...);
  visit(sets.hinges...);
  visit(sets.stretches...);
  visit(sets.bends...);
}

template <class Set, class Visit>
void for_each_element(Set& elements, const Visit& visit) {
  for_each_kind(
      [&](auto& list) {
        for (auto& element : list) visit(element);
      },
      elements);
}

/// Adds the element's gradient at the body's `positions` into `gradient`, and returns its energy.
template <class T, class Element>
LISSOM_ELEMENT T accumulate(const Element& element, const Vec3<T>* positions, Vec3<T>* gradient) {
  Vec3<T> x[Element::kVertices];
  Vec3<T> local[Element::kVertices];
  for (int i = 0; i < Element::kVertices; ++i) x[i] = positions[element.vertices[i]];
  const T value = energy(element, x, local);
  for (int i = 0; i < Element::kVertices; ++i) {
    gradient[element.vertices[i]] = gradient[element.vertices[i]] + local[i];
  }
  return value;
}

/// Adds the elastic gradient into `gradient`, and returns the elastic energy.
template <class T, class Real>
T accumulate_all(const Elements<Real>& elements, const Vec3<T>* positions, Vec3<T>* gradient) {
  T total = T(Real(0));
  for_each_kind(
      [&](const auto& list) {
        T sum = T(Real(0));
        for (const auto& element : list) sum += accumulate(element, positions, gradient);
        total += sum;
      },
      elements);
  return total;
}

/// Single precision, with every energy multiplied by `energy_scale`.
Elements<float> to_float(const Elements<double>& elements, double energy_scale);

}  // namespace lissom
