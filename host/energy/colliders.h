#pragma once

#include <vector>

#include "host/energy/contact.h"

namespace lissom {

struct Colliders {
  ContactLaw law;
  std::vector<Capsule> capsules;
  std::vector<Plane> planes;
  std::vector<DistanceField> fields;
  std::vector<float> samples;

  bool empty() const { return capsules.empty() && planes.empty() && fields.empty(); }
  /// `place` takes a vector, and returns where the device has its values.
  template <class Place>
  ColliderView view(const Place& place) const {
    return {.law = law,
            .capsules = place(capsules),
            .planes = place(planes),
            .fields = place(fields),
            .samples = place(samples),
            .capsule_count = static_cast<int>(capsules.size()),
            .plane_count = static_cast<int>(planes.size()),
            .field_count = static_cast<int>(fields.size())};
  }
  ColliderView view() const {
    return view([](const auto& values) { return values.data(); });
  }
};

}  // namespace lissom
