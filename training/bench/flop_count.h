#pragma once

#include "host/energy/reduced_body.h"

namespace lissom {

/// The floating-point operations of one sample in the full-space potential of a body without links. Those of
/// the elements are counted by running their code.
double flops_per_sample(const ReducedBody& body);

}  // namespace lissom
