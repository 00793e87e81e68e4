#pragma once

#include "host/nodes/backend.h"
#include "training/nodes/node_weights.h"

namespace lissom {

/// The nodes' links, skin and colliders, for substeps of `h` seconds. It has no mesh or network yet.
NodeBody make_node_body(const Body& body, const NodeLayout& layout, double h, int substeps);

/// Hz.
double substep_rate(const Body& body, const NodeLayout& layout, const NodeLayoutPlan& plan);

}  // namespace lissom
