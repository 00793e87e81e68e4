#pragma once

#include "host/nodes/backend.h"
#include "training/nodes/node_weights.h"

namespace lissom {

/// Gives `nodes` the mesh that its potential is of, for substeps of `h` seconds.
void add_node_mesh(const Body& body, const NodeLayout& layout, const NodeDecoder& decoder,
                   const NodePotentialPlan& plan, double h, NodeBody& nodes);

}  // namespace lissom
