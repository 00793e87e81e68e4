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
  ColliderView view() const {
    return {.law = law,
            .capsules = capsules.data(),
            .planes = planes.data(),
            .fields = fields.data(),
            .samples = samples.data(),
            .capsule_count = static_cast<int>(capsules.size()),
            .plane_count = static_cast<int>(planes.size()),
            .field_count = static_cast<int>(fields.size())};
  }
};

}  // namespace lissom
