#pragma once

#include "deploy/runtime/node_kernel.h"

namespace lissom {

NodeBlocks pack_nodes(const NodeData& data, size_t lanes);

}  // namespace lissom
