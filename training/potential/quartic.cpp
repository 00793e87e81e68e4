#include "training/potential/quartic.h"

#include <algorithm>

#include "host/base/parallel.h"

namespace lissom {
namespace {

/// Writes the element's energy as a sum of squares: Dim (Dim + 1) / 2 columns, each a quadratic in u.
template <int Dim>
void write_squares(const StvkElement<double, Dim>& element, const Subspace& subspace,
                   Eigen::Ref<Eigen::MatrixXd> columns) {
  const Pairs pairs{subspace.size() + 1};
  std::vector<std::array<Vec3<double>, Dim>> gradients(pairs.size);
  for (int k = 0; k < pairs.size; ++k) {
    Vec3<double> x[Dim + 1];
    for (int i = 0; i <= Dim; ++i) {
      const int row = 3 * element.vertices[i];
      const auto value = [&](int axis) {
        return k == 0 ? subspace.mean[row + axis] : subspace.basis(row + axis, k - 1);
      };
      x[i] = {value(0), value(1), value(2)};
    }
    deformation_gradient(element, x, gradients[k].data());
  }
  // The trace, the deviatoric diagonal in a Helmert basis, and the shears are orthogonal parts of the strain.
  const double trace_weight = std::sqrt(element.mu / Dim + element.lambda / 2);
  const double shear_weight = std::sqrt(2 * element.mu);
  const double deviator_weights[] = {0, std::sqrt(element.mu / 2), std::sqrt(element.mu / 6)};
  for (int k = 0; k < pairs.size; ++k) {
    for (int l = k; l < pairs.size; ++l) {
      const auto strain = [&](int i, int j) {
        const double both = dot(gradients[k][i], gradients[l][j]) + dot(gradients[l][i], gradients[k][j]);
        return (k == l ? both / 4 : both / 2) - (l == 0 && i == j ? 0.5 : 0);
      };
      auto row = columns.row(pairs.index(k, l));
      double trace = strain(0, 0);
      int column = 1;
      for (int i = 1; i < Dim; ++i) {
        row[column++] = deviator_weights[i] * (trace - i * strain(i, i));
        trace += strain(i, i);
        for (int j = 0; j < i; ++j) row[column++] = shear_weight * strain(i, j);
      }
      row[0] = trace_weight * trace;
    }
  }
}

/// Adds to the lower triangle of `gram`, for which energy = m^T gram m with m the pair products.
template <int Dim>
void add_squares(const std::vector<StvkElement<double, Dim>>& elements, const Subspace& subspace,
                 Eigen::MatrixXd& gram) {
  constexpr int kSquares = Dim * (Dim + 1) / 2;
  constexpr size_t kChunk = 128;
  constexpr Eigen::Index kStrip = 192;
  Eigen::MatrixXd squares;
  for (size_t first = 0; first < elements.size(); first += kChunk) {
    const size_t count = std::min(kChunk, elements.size() - first);
    squares.resize(gram.rows(), static_cast<Eigen::Index>(count) * kSquares);
    parallel_for(count, [&](size_t i) {
      write_squares(elements[first + i], subspace,
                    squares.middleCols(static_cast<Eigen::Index>(i) * kSquares, kSquares));
    });
    parallel_for((gram.cols() + kStrip - 1) / kStrip, [&](size_t strip) {
      const Eigen::Index start = static_cast<Eigen::Index>(strip) * kStrip;
      const Eigen::Index below = gram.rows() - start;
      const Eigen::Index width = std::min(kStrip, below);
      gram.block(start, start, below, width).noalias() +=
          squares.bottomRows(below) * squares.middleRows(start, width).transpose();
    });
  }
}

}  // namespace

std::optional<size_t> stvk_simplex_count(const Elements<double>& elements) {
  size_t all = 0;
  for_each_element(elements, [&]<class Element>(const Element&) { all += size_t{!SolverGuard<Element>}; });
  const size_t simplices = elements.of<StvkTet<double>>().size() + elements.of<StvkTriangle<double>>().size();
  return simplices == all ? std::optional(simplices) : std::nullopt;
}

std::vector<Eigen::MatrixXd> stvk_quartic(const Body& body, const Subspace& subspace) {
  const Pairs pairs{subspace.size() + 1};
  Eigen::MatrixXd gram = Eigen::MatrixXd::Zero(pairs.count(), pairs.count());
  add_squares(body.elements.of<StvkTet<double>>(), subspace, gram);
  add_squares(body.elements.of<StvkTriangle<double>>(), subspace, gram);

  std::vector<Eigen::MatrixXd> blocks;
  std::vector<std::array<int, 2>> factors;
  for (int j = 0; j < pairs.size; ++j) {
    blocks.emplace_back(Eigen::MatrixXd::Zero(j + 1, pairs.count() - pairs.first(j)));
    for (int l = j; l < pairs.size; ++l) factors.push_back({j, l});
  }
  for (int b = 0; b < pairs.count(); ++b) {
    for (int a = b; a < pairs.count(); ++a) {
      std::array sorted{factors[a][0], factors[a][1], factors[b][0], factors[b][1]};
      std::ranges::sort(sorted);
      const auto [i, j, k, l] = sorted;
      blocks[j](i, pairs.index(k, l) - pairs.first(j)) += (a == b ? 1 : 2) * gram(a, b);
    }
  }
  return blocks;
}

}  // namespace lissom
