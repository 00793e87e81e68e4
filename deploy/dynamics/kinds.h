#pragma once

#include "deploy/runtime/dynamics.h"

namespace lissom {

/// Nodes on springs take explicit substeps, and a network adds a force.
Owned<Dynamics> make_node_dynamics(const ModelData& data, const Kernels& kernels);
/// One network steps the whole body's latent.
Owned<Dynamics> make_network_dynamics(const ModelData& data, const Kernels& kernels);

}  // namespace lissom
