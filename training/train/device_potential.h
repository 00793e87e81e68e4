#pragma once

#include "training/device/accelerator.h"
#include "training/potential/potential.h"

namespace lissom {

inline std::unique_ptr<Potential> full_space_potential_on(const Hardware& hardware, const ReducedBody& body) {
  return hardware.accelerator ? hardware.accelerator->make_potential(body) : make_full_space_potential(body);
}

}  // namespace lissom
