#pragma once

#include "deploy/runtime/dynamics.h"

namespace lissom {

/// Nodes on springs take explicit substeps, and a network adds a force.
Owned<Dynamics> make_node_dynamics(const ModelData& data, const Kernels& kernels);
/// One network steps the whole body's latent.
Owned<Dynamics> make_network_dynamics(const ModelData& data, const Kernels& kernels);
/// One network steps each strand's nodes in turn.
Owned<Dynamics> make_strand_dynamics(const ModelData& data, const Kernels& kernels);
/// A few nodes and elastic cells take explicit substeps.
Owned<Dynamics> make_coarse_body_dynamics(const ModelData& data, const Kernels& kernels);

/// The gains of an integrator network for the driver's inputs, which come just before a strand's traits.
List<float> network_feature_gains(const ModelData& data);

}  // namespace lissom
