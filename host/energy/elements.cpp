#include "host/energy/elements.h"

#include <algorithm>

namespace lissom {
namespace {

float narrow(double value) { return static_cast<float>(value); }

template <int Dim>
StvkElement<float, Dim> convert(const StvkElement<double, Dim>& from, double scale) {
  StvkElement<float, Dim> to{{}, {}, narrow(scale * from.mu), narrow(scale * from.lambda)};
  for (int i = 0; i < Dim; ++i) std::ranges::transform(from.inverse_rest[i], to.inverse_rest[i], narrow);
  return to;
}

Hinge<float> convert(const Hinge<double>& from, double scale) {
  return {{},
          narrow(from.rest_cosine),
          narrow(from.rest_sine),
          narrow(scale * from.stiffness),
          narrow(from.rest_length)};
}

RodStretch<float> convert(const RodStretch<double>& from, double scale) {
  return {{}, narrow(from.rest_length), narrow(scale * from.stiffness)};
}

RodBend<float> convert(const RodBend<double>& from, double scale) {
  return {
      {}, broadcast<float>(from.rest_curvature), narrow(scale * from.stiffness), narrow(from.rest_length)};
}

}  // namespace

Elements<float> to_float(const Elements<double>& elements, double energy_scale) {
  Elements<float> converted;
  for_each_kind(
      [&](const auto& from, auto& to) {
        for (const auto& element : from) {
          to.push_back(convert(element, energy_scale));
          std::ranges::copy(element.vertices, to.back().vertices);
        }
      },
      elements, converted);
  return converted;
}

}  // namespace lissom
