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
    return {law,
            capsules.data(),
            planes.data(),
            fields.data(),
            samples.data(),
            static_cast<int>(capsules.size()),
            static_cast<int>(planes.size()),
            static_cast<int>(fields.size())};
  }
};

}  // namespace lissom
