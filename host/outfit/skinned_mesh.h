#pragma once

#include <Eigen/SparseCore>

#include "host/mesh/mesh.h"

namespace lissom {

/// A row for each joint and a column for each vertex, which sums to 1 or is empty.
using SkinWeights = Eigen::SparseMatrix<double>;

struct SkinnedMesh {
  Mesh mesh;
  SkinWeights weights;
};

/// Which of a character's vertices and triangles are simulated. Both go part by part, in file order.
struct ChosenShare {
  std::vector<bool> vertices;
  std::vector<bool> triangles;
};

/// The matrix that picks those of `count` columns, when it multiplies from the right.
inline SkinWeights column_picker(Eigen::Index count, const std::vector<int>& chosen) {
  SkinWeights picker(count, std::ssize(chosen));
  picker.reserve(Eigen::VectorXi::Ones(picker.cols()));
  for (int i = 0; i < picker.cols(); ++i) picker.insert(chosen[i], i) = 1;
  return picker;
}

/// The row with the largest sum over those columns, or -1 if they are empty.
template <class Vertices>
int main_joint(const SkinWeights& weights, const Vertices& vertices) {
  std::vector<std::pair<double, int>> sums;
  for (const int vertex : vertices) {
    for (SkinWeights::InnerIterator entry(weights, vertex); entry; ++entry) {
      const auto joint = static_cast<int>(entry.row());
      auto sum = std::ranges::find(sums, joint, &std::pair<double, int>::second);
      if (sum == sums.end()) sum = sums.emplace(sum, 0, joint);
      sum->first += entry.value();
    }
  }
  return sums.empty() ? -1 : std::ranges::max(sums).second;
}

}  // namespace lissom
