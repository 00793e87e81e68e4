#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstring>
#include <vector>

#include "host/energy/energies.h"

namespace lissom {

/// Every elastic element of a body.
template <class Real>
struct Elements {
  PerEnergy<std::vector, Real> lists;

  template <class Element>
  std::vector<Element>& of() {
    return std::get<std::vector<Element>>(lists);
  }
  template <class Element>
  const std::vector<Element>& of() const {
    return std::get<std::vector<Element>>(lists);
  }
};

/// Calls `visit` once for each energy, with its vector of elements.
template <class Set, class Visit>
void for_each_kind(Set& elements, const Visit& visit) {
  std::apply([&](auto&... lists) { (visit(lists), ...); }, elements.lists);
}

template <class Set, class Visit>
void for_each_element(Set& elements, const Visit& visit) {
  for_each_kind(elements, [&](auto& list) {
    for (auto& element : list) visit(element);
  });
}

/// Calls visit.operator()<Element>() for each energy, in double precision.
template <class Visit>
void for_each_energy(const Visit& visit) {
  const Elements<double> none;
  for_each_kind(none,
                [&]<class Element>(const std::vector<Element>&) { visit.template operator()<Element>(); });
}

/// Returns the element's energy. Its vertex i is at place(i), and gets its gradient through add(i, value).
template <class T, class Element, class Place, class Add>
LISSOM_ELEMENT T add_gradient(const Element& element, const Place& place, const Add& add) {
  Vec3<T> x[Element::kVertices];
  Vec3<T> local[Element::kVertices];
  LISSOM_UNROLL
  for (int i = 0; i < Element::kVertices; ++i) x[i] = place(i);
  const T value = energy(element, x, local);
  LISSOM_UNROLL
  for (int i = 0; i < Element::kVertices; ++i) add(i, local[i]);
  return value;
}

/// Adds the element's gradient at the body's `positions` into `gradient`, and returns its energy.
template <class T, class Element>
LISSOM_ELEMENT T accumulate(const Element& element, const Vec3<T>* positions, Vec3<T>* gradient) {
  return add_gradient<T>(
      element, [&](int i) { return positions[element.vertices[i]]; },
      [&](int i, const Vec3<T>& value) {
        gradient[element.vertices[i]] = gradient[element.vertices[i]] + value;
      });
}

/// Adds the elastic gradient into `gradient`, and returns the elastic energy.
template <class T, class Real>
T accumulate_all(const Elements<Real>& elements, const Vec3<T>* positions, Vec3<T>* gradient) {
  T total = T(Real(0));
  for_each_kind(elements, [&](const auto& list) {
    T sum = T(Real(0));
    for (const auto& element : list) sum += accumulate(element, positions, gradient);
    total += sum;
  });
  return total;
}

/// The bytes of an element that come before its Reals.
template <class Element>
constexpr size_t index_bytes() {
  return sizeof(Element::vertices) + (Element::kSite == Site::kCluster ? sizeof(ClusterFaces) : 0);
}

/// The same element in single precision. It is its indices and then Reals, so it converts value by value.
template <class Narrow, class Wide>
Narrow narrowed_element(const Wide& wide) {
  constexpr size_t kIndices = index_bytes<Wide>();
  constexpr size_t kValues = (sizeof(Narrow) - kIndices) / sizeof(float);
  constexpr size_t kFirstWide = sizeof(Wide) - kValues * sizeof(double);
  static_assert(offsetof(Wide, vertices) == 0 && kFirstWide - kIndices < sizeof(double),
                "an element is its indices, followed by nothing but Reals");
  std::array<double, kValues> values;
  std::memcpy(values.data(), reinterpret_cast<const char*>(&wide) + kFirstWide, sizeof values);
  std::array<float, kValues> rounded;
  std::copy(values.begin(), values.end(), rounded.begin());
  Narrow narrow;
  std::memcpy(reinterpret_cast<char*>(&narrow), &wide, kIndices);
  std::memcpy(reinterpret_cast<char*>(&narrow) + kIndices, rounded.data(), sizeof rounded);
  return narrow;
}

/// Single precision, with every energy multiplied by `energy_scale`.
inline Elements<float> to_float(Elements<double> elements, double energy_scale) {
  Elements<float> converted;
  const auto convert = [&]<class Narrow>(auto& from, std::vector<Narrow>& to) {
    for (auto& element : from) {
      element.stiffen(energy_scale);
      to.push_back(narrowed_element<Narrow>(element));
    }
  };
  std::apply(
      [&](auto&... from) { std::apply([&](auto&... to) { (convert(from, to), ...); }, converted.lists); },
      elements.lists);
  return converted;
}

/// What is left is the material itself, as training sees it.
template <class Real>
Elements<Real> without_solver_guards(Elements<Real> elements) {
  for_each_kind(elements, []<class Element>(std::vector<Element>& list) {
    if constexpr (SolverGuard<Element>) list.clear();
  });
  return elements;
}

}  // namespace lissom
