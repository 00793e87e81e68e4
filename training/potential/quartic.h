#pragma once

#include "training/subspace/subspace.h"

namespace lissom {

/// Products u[k] * u[l] with k <= l of `size` variables, ordered by k and then l.
struct Pairs {
  int size;
  int count() const { return first(size); }
  int first(int k) const { return k * size - k * (k - 1) / 2; }
  int index(int k, int l) const { return first(k) + l - k; }
};

/// Empty if the material has any other energy, and so is no quartic.
std::optional<size_t> stvk_simplex_count(const Elements<double>& elements);

/// The StVK energy in joules as a polynomial in u = [1, coefficients] (Barbic and James 2005), with each
/// monomial u[i] u[j] u[k] u[l], i <= j <= k <= l, stored once: in block j, row i, column index(k, l) -
/// first(j).
std::vector<Eigen::MatrixXd> stvk_quartic(const Body& body, const Subspace& subspace);

}  // namespace lissom
