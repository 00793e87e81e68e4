#pragma once

// Kinds of dynamics that no bake makes, and that stored models have.

#include "deploy/runtime/dynamics.h"

namespace lissom {

/// One network steps each strand's nodes in turn.
Owned<Dynamics> make_strand_dynamics(const ModelData& data, const Kernels& kernels);
/// A few nodes and elastic cells take explicit substeps.
Owned<Dynamics> make_coarse_body_dynamics(const ModelData& data, const Kernels& kernels);

}  // namespace lissom
