#pragma once

#include <ATen/CPUGeneratorImpl.h>

#include "training/subspace/coarse_fit.h"
#include "training/tensor.h"

namespace lissom {

/// Random cells, with three substeps. It seeds LibTorch.
inline CoarseStart random_coarse_start(int nodes, int cells) {
  at::Generator(at::detail::getDefaultCPUGenerator()).set_current_seed(1);
  const auto matrix = [](const Tensor& values) -> RowMatrix {
    return RowMatrix::Map(to_vector(values).data(), values.size(0), values.size(1));
  };
  return {.body = {.nodes = static_cast<size_t>(nodes),
                   .cells = static_cast<size_t>(cells),
                   .substeps = 3,
                   .inertia = to_vector(at::rand({4, nodes}) - 0.5)},
          .edges = matrix(2 * at::rand({nodes + 3, int64_t{3} * cells}) - 1),
          .laws = matrix(0.002 * at::rand({kCellLaws, cells})),
          .damping = matrix(0.2 * at::eye(nodes))};
}

}  // namespace lissom
