#pragma once

#include "training/networks/device_coarse_op.h"
#include "training/subspace/coarse_fit.h"

namespace lissom {

/// The trainable form of a coarse body. Its parameters are changes from the start, in units that make one
/// rate suit them all. Whatever they are, the forces come from an energy and a damping, and a substep is
/// stable.
class CoarseCells {
 public:
  /// `stiffest` is the highest setting of that control. Without a device, they are on the CPU.
  CoarseCells(const CoarseStart& start, double stiffest, std::optional<CoarseDevice> device = {});

  std::vector<Tensor> parameters() const {
    return {node_change_, mean_change_, law_change_, damping_change_};
  }
  std::vector<Tensor> constants() const { return {edges_, laws_, damping_, reach_, damping_scale_}; }
  /// The edges, the laws and the response.
  std::vector<Tensor> weights() const;
  CoarseData data() const;

 private:
  /// For a symmetric matrix: a factor that hardly changes its eigenvalues far below `limit`, and keeps all
  /// under it.
  Tensor limiting_factor(const Tensor& matrix, double limit) const;

  std::optional<CoarseDevice> device_;
  CoarseData body_;
  double stiffest_;
  Tensor edges_, laws_, damping_;
  Tensor reach_;  // of each node: its RMS effect on an edge
  Tensor damping_scale_;
  Tensor node_change_, mean_change_, law_change_, damping_change_;
};

}  // namespace lissom
