#pragma once

#include <Eigen/SparseCore>
#include <vector>

namespace lissom {

/// Supernodal Cholesky factorisation of matrices that share one pattern of 3 x 3 blocks, of which those on
/// and below the diagonal are stored.
///
/// CHOLMOD finds the ordering and the supernodes. The arithmetic is Eigen's, because CHOLMOD's calls
/// whichever BLAS the process has, and clips run in parallel: some BLAS builds give wrong results then, and
/// others lock.
class Cholesky {
 public:
  explicit Cholesky(const Eigen::SparseMatrix<double>& pattern);

  /// False if the matrix is not positive definite.
  bool factorize(const Eigen::SparseMatrix<double>& matrix);
  void solve_in_place(Eigen::VectorXd& vector);

 private:
  /// Consecutive columns of the factor with one set of rows, stored densely. Indices count blocks, in the new
  /// order.
  struct Supernode {
    int first = 0;
    int columns = 0;
    std::vector<int> rows;  // ascending, starting with its own columns
    size_t offset = 0;      // into values_
  };

  void find_supernodes(const Eigen::SparseMatrix<double>& pattern);
  Eigen::Map<Eigen::MatrixXd> panel(const Supernode& node);
  void subtract_from_ancestors(const Supernode& node, const Eigen::Map<Eigen::MatrixXd>& update);

  std::vector<int> order_;  // the original block at each new position
  std::vector<Supernode> nodes_;
  std::vector<int> owners_;           // each column's supernode
  std::vector<size_t> entry_places_;  // where each of the matrix's values goes in values_
  std::vector<double> values_;
  std::vector<double> scratch_;
  std::vector<int> row_places_;
};

}  // namespace lissom
