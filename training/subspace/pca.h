#pragma once

#include <Eigen/SparseCore>

#include "training/subspace/subspace.h"

namespace lissom {

struct Pca {
  Eigen::VectorXf mean;
  RowMatrix basis;         // orthonormal under the weights, by falling variance
  RowMatrix coefficients;  // one row per frame
  double variance = 0;     // of the frames themselves, under the weights

  /// The RMS error of keeping `size` vectors, as a share of the frames' RMS deviation.
  double truncation_error(int size) const;
  /// The fewest within the bounds that leave out at most that share.
  int fewest_vectors(int lowest, int highest, double left_out) const;
  void keep(int size);
};

/// At most `size` vectors: fewer if the frames span fewer. The span is the one that fits the frames best
/// under `weights` plus `stiffness`, a symmetric matrix given by its lower triangle, which may be empty.
Pca principal_components(Frames frames, const Eigen::VectorXf& weights,
                         const Eigen::SparseMatrix<float>& stiffness, int size);

}  // namespace lissom
