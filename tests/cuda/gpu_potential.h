#pragma once

#include <memory>

#include "training/potential/backend.h"

namespace lissom {

/// The autograd op on a real GPU, behind host pointers. Null where there is no GPU.
std::unique_ptr<Potential> make_gpu_potential(const ReducedBody& body);

}  // namespace lissom
