#include "host/sim/cholesky.h"

#include <Eigen/Cholesky>
#include <Eigen/CholmodSupport>
#include <algorithm>
#include <csignal>
#include <mutex>
#include <utility>

namespace lissom {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using Sparse = Eigen::SparseMatrix<double>;

void Cholesky::find_supernodes(const Sparse& pattern) {
  Sparse graph(pattern.rows() / 3, pattern.cols() / 3);
  for (Index column = 0; column < graph.cols(); ++column) {
    graph.startVec(column);
    for (Sparse::InnerIterator entry(pattern, 3 * column); entry; ++entry) {
      if (entry.row() % 3 == 0) graph.insertBack(entry.row() / 3, column) = 1;
    }
  }
  graph.finalize();
  cholmod_sparse view = Eigen::viewAsCholmod(std::as_const(graph).selfadjointView<Eigen::Lower>());
  cholmod_common common;
  cholmod_start(&common);
  common.print = 0;
  common.supernodal = CHOLMOD_SUPERNODAL;
  common.nmethods = 3;                             // the better of AMD and METIS
  for (size_t& width : common.nrelax) width /= 3;  // these count columns, which are blocks here
  cholmod_factor* factor = nullptr;
  {
    // METIS has global random state, and leaves the program's SIGTERM handler one-shot.
    static std::mutex metis;
    const std::lock_guard lock(metis);
    struct sigaction kept{};
    sigaction(SIGTERM, nullptr, &kept);
    factor = cholmod_analyze(&view, &common);
    sigaction(SIGTERM, &kept, nullptr);
  }
  if (factor != nullptr) {
    const auto* firsts = static_cast<const int*>(factor->super);
    const auto* row_starts = static_cast<const int*>(factor->pi);
    const auto* rows = static_cast<const int*>(factor->s);
    order_.assign(static_cast<const int*>(factor->Perm), static_cast<const int*>(factor->Perm) + factor->n);
    for (size_t i = 0; i < factor->nsuper; ++i) {
      nodes_.push_back({.first = firsts[i],
                        .columns = firsts[i + 1] - firsts[i],
                        .rows = {rows + row_starts[i], rows + row_starts[i + 1]}});
    }
    cholmod_free_factor(&factor, &common);
  }
  cholmod_finish(&common);
  if (nodes_.empty()) throw std::bad_alloc();
}

Cholesky::Cholesky(const Sparse& pattern) {
  find_supernodes(pattern);
  size_t size = 0;
  size_t tallest = 0;
  for (Supernode& node : nodes_) {
    node.offset = std::exchange(size, size + 9 * node.rows.size() * node.columns);
    tallest = std::max(tallest, 3 * (node.rows.size() - node.columns));
    owners_.insert(owners_.end(), node.columns, static_cast<int>(&node - nodes_.data()));
  }
  values_.resize(size + 1);  // the spare value takes the entries above the diagonal
  scratch_.resize(tallest * tallest + pattern.rows());
  row_places_.resize(order_.size());

  std::vector<int> positions(order_.size());
  for (size_t i = 0; i < order_.size(); ++i) positions[order_[i]] = static_cast<int>(i);
  for (Index j = 0; j < pattern.cols(); ++j) {
    for (Sparse::InnerIterator entry(pattern, j); entry; ++entry) {
      const auto moved = [&](Index index) { return Index{3} * positions[index / 3] + index % 3; };
      const Index column = std::min(moved(entry.row()), moved(j));
      const Index row = std::max(moved(entry.row()), moved(j));
      const Supernode& node = nodes_[owners_[column / 3]];
      const Index local_row =
          3 * (std::ranges::lower_bound(node.rows, row / 3) - node.rows.begin()) + row % 3;
      entry_places_.push_back(
          entry.row() < j ? size : &panel(node)(local_row, column - 3 * node.first) - values_.data());
    }
  }
}

Eigen::Map<MatrixXd> Cholesky::panel(const Supernode& node) {
  return {&values_[node.offset], 3 * std::ssize(node.rows), 3 * node.columns};
}

void Cholesky::subtract_from_ancestors(const Supernode& node, const Eigen::Map<MatrixXd>& update) {
  const int* rows = node.rows.data() + node.columns;
  const Index count = update.rows() / 3;
  for (Index j = 0; j < count;) {
    const Supernode& ancestor = nodes_[owners_[rows[j]]];
    for (size_t i = 0; i < ancestor.rows.size(); ++i) row_places_[ancestor.rows[i]] = static_cast<int>(3 * i);
    Eigen::Map<MatrixXd> target = panel(ancestor);
    for (; j < count && rows[j] < ancestor.first + ancestor.columns; ++j) {
      for (Index i = j; i < count; ++i) {
        target.block<3, 3>(row_places_[rows[i]], row_places_[rows[j]]) -= update.block<3, 3>(3 * i, 3 * j);
      }
    }
  }
}

bool Cholesky::factorize(const Sparse& matrix) {
  std::ranges::fill(values_, 0.0);
  for (size_t i = 0; i < entry_places_.size(); ++i) values_[entry_places_[i]] = matrix.valuePtr()[i];
  for (const Supernode& node : nodes_) {
    Eigen::Map<MatrixXd> block = panel(node);
    Eigen::Ref<MatrixXd> top = block.topRows(block.cols());
    if (Eigen::LLT<Eigen::Ref<MatrixXd>>(top).info() != Eigen::Success) return false;
    auto below = block.bottomRows(block.rows() - block.cols());
    if (below.rows() == 0) continue;
    top.transpose().triangularView<Eigen::Upper>().solveInPlace<Eigen::OnTheRight>(below);
    Eigen::Map<MatrixXd> update(scratch_.data(), below.rows(), below.rows());
    update.triangularView<Eigen::Lower>() = below * below.transpose();
    subtract_from_ancestors(node, update);
  }
  return true;
}

void Cholesky::solve_in_place(VectorXd& vector) {
  VectorXd x(vector.size());
  for (size_t i = 0; i < order_.size(); ++i)
    x.segment<3>(3 * static_cast<Index>(i)) = vector.segment<3>(3 * order_[i]);
  const auto gathered = [&](const Supernode& node) {
    Eigen::Map<VectorXd> local(scratch_.data(), 3 * std::ssize(node.rows));
    for (Index i = 0; i < std::ssize(node.rows); ++i)
      local.segment<3>(3 * i) = x.segment<3>(3 * node.rows[i]);
    return local;
  };
  // Three columns at a time: the diagonal block by hand, then one sweep down the rest.
  for (const Supernode& node : nodes_) {
    const Eigen::Map<MatrixXd> block = panel(node);
    Eigen::Map<VectorXd> local = gathered(node);
    for (Index j = 0; j < block.cols(); j += 3) {
      const Eigen::Vector3d solved =
          block.block<3, 3>(j, j).triangularView<Eigen::Lower>().solve(local.segment<3>(j));
      local.segment<3>(j) = solved;
      const Index rest = block.rows() - j - 3;
      local.tail(rest) -= solved[0] * block.col(j).tail(rest) + solved[1] * block.col(j + 1).tail(rest) +
                          solved[2] * block.col(j + 2).tail(rest);
    }
    for (Index i = 0; i < std::ssize(node.rows); ++i)
      x.segment<3>(3 * node.rows[i]) = local.segment<3>(3 * i);
  }
  for (auto node = nodes_.rbegin(); node != nodes_.rend(); ++node) {
    const Eigen::Map<MatrixXd> block = panel(*node);
    Eigen::Map<VectorXd> local = gathered(*node);
    for (Index j = block.cols() - 3; j >= 0; j -= 3) {
      const Index rest = block.rows() - j - 3;
      Eigen::Vector3d right = local.segment<3>(j);
      for (Index k = 0; k < 3; ++k) right[k] -= block.col(j + k).tail(rest).dot(local.tail(rest));
      local.segment<3>(j) = block.block<3, 3>(j, j).transpose().triangularView<Eigen::Upper>().solve(right);
    }
    x.segment(3 * node->first, block.cols()) = local.head(block.cols());
  }
  for (size_t i = 0; i < order_.size(); ++i)
    vector.segment<3>(3 * order_[i]) = x.segment<3>(3 * static_cast<Index>(i));
}

}  // namespace lissom
