#pragma once

#include <memory>

#include "training/potential/backend.h"

namespace lissom {

/// The CUDA kernels and their launch sequence, run on the CPU.
std::unique_ptr<Potential> make_shim_potential(const ReducedBody& body);

}  // namespace lissom
