#include "training/bones/decomposition.h"

#include <Eigen/Cholesky>
#include <Eigen/SVD>
#include <numeric>

#include "deploy/format/skeleton_data.h"
#include "host/base/parallel.h"

namespace lissom {
namespace {

using Eigen::Vector3d;

/// One vertex's demand on a bone: that it take `from` to `to`.
struct Pull {
  Vector3d from, to;
  double strength;
};

/// Where the pulls leave the turn open, as along a line, it stays near that of `move`.
void follow_pulls(const std::vector<Pull>& pulls, Eigen::Isometry3d& move) {
  double total = 0;
  Vector3d from = Vector3d::Zero(), to = Vector3d::Zero();
  for (const Pull& pull : pulls) {
    total += pull.strength;
    from += pull.strength * pull.from;
    to += pull.strength * pull.to;
  }
  if (total == 0) return;
  from /= total;
  to /= total;
  Eigen::Matrix3d spread = Eigen::Matrix3d::Zero();
  for (const Pull& pull : pulls) spread += pull.strength * (pull.to - to) * (pull.from - from).transpose();
  spread += (1e-3 * spread.norm() + 1e-20) * move.linear();
  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(spread, Eigen::ComputeFullU | Eigen::ComputeFullV);
  const Vector3d signs(1, 1, svd.matrixU().determinant() * svd.matrixV().determinant());
  move.linear() = svd.matrixU() * signs.asDiagonal() * svd.matrixV().transpose();
  move.translation() = to - move.linear() * from;
}

/// The least `w . gram w` among weights that are positive and sum to 1, by dropping the weakest bone until it
/// is.
std::vector<BoneWeight> convex_blend(const Eigen::MatrixXd& gram, const std::vector<int>& bones) {
  std::vector<int> kept(bones.size());
  std::iota(kept.begin(), kept.end(), 0);
  for (;;) {
    Eigen::MatrixXd own = gram(kept, kept);
    own.diagonal() += 1e-3 * own.diagonal() + Eigen::VectorXd::Constant(own.rows(), 1e-20);
    Eigen::VectorXd shares = own.ldlt().solve(Eigen::VectorXd::Ones(own.rows()));
    shares /= shares.sum();
    if (Eigen::Index weakest = 0; shares.minCoeff(&weakest) < 1e-3 || kept.size() > kBonesOfAVertex) {
      kept.erase(kept.begin() + weakest);
      continue;
    }
    std::vector<BoneWeight> weights(kept.size());
    for (int i = 0; i < shares.size(); ++i) weights[i] = {.bone = bones[kept[i]], .weight = shares[i]};
    return weights;
  }
}

}  // namespace

Points blend_bones(const Points& rest, const BoneWeights& weights, const BoneMoves& moves) {
  Points sum = Points::Zero(3, rest.cols());
  for (int v = 0; v < rest.cols(); ++v) {
    for (const auto& [bone, weight] : weights[v])
      sum.col(v) += weight * (moves[bone] * Vector3d(rest.col(v)));
  }
  return sum;
}

void fit_moves(const Points& rest, const BoneWeights& weights, const Points& target, int count,
               BoneMoves& moves) {
  constexpr int kSweeps = 4;
  std::vector<std::vector<std::pair<int, double>>> vertices(count);
  Eigen::VectorXd totals = Eigen::VectorXd::Zero(rest.cols());
  for (int v = 0; v < rest.cols(); ++v) {
    for (const auto& [bone, weight] : weights[v]) {
      vertices[bone].emplace_back(v, weight);
      totals[v] += weight;
    }
  }
  std::vector<Pull> pulls;
  for (int bone = static_cast<int>(moves.size()); bone < count; ++bone, pulls.clear()) {
    for (const auto& [v, weight] : vertices[bone])
      pulls.push_back({.from = rest.col(v), .to = target.col(v) / totals[v], .strength = weight * weight});
    follow_pulls(pulls, moves.emplace_back(Eigen::Isometry3d::Identity()));
  }
  Points left = target - blend_bones(rest, weights, moves);
  for (int turn = 0; turn < kSweeps * count; ++turn, pulls.clear()) {
    Eigen::Isometry3d& move = moves[turn % count];
    const Eigen::Isometry3d old = move;
    for (const auto& [v, weight] : vertices[turn % count]) {
      const Vector3d point = rest.col(v);
      pulls.push_back({.from = point, .to = old * point + left.col(v) / weight, .strength = weight * weight});
    }
    follow_pulls(pulls, move);
    for (const auto& [v, weight] : vertices[turn % count])
      left.col(v) -= weight * (move * Vector3d(rest.col(v)) - old * Vector3d(rest.col(v)));
  }
}

BoneWeights cluster_vertices(const std::vector<Points>& frames, const std::vector<int>& chosen, int count) {
  constexpr int kFramesCompared = 32, kRounds = 10;
  Eigen::MatrixXd paths(3 * kFramesCompared, chosen.size());
  for (int i = 0; i < kFramesCompared; ++i)
    paths.middleRows<3>(3L * i) = frames[i * frames.size() / kFramesCompared](Eigen::all, chosen);
  Eigen::MatrixXd centers(paths.rows(), count);
  Eigen::RowVectorXd nearest = Eigen::RowVectorXd::Constant(paths.cols(), 1e30);
  for (Eigen::Index bone = 0, farthest = 0; bone < count; ++bone) {
    centers.col(bone) = paths.col(farthest);
    nearest = nearest.cwiseMin((paths.colwise() - centers.col(bone)).colwise().squaredNorm());
    nearest.maxCoeff(&farthest);
  }
  std::vector<int> bones(chosen.size());
  for (int round = 0; round < kRounds; ++round) {
    Eigen::MatrixXd sums = 1e-9 * centers;
    Eigen::VectorXd sizes = Eigen::VectorXd::Constant(count, 1e-9);
    for (int i = 0; i < paths.cols(); ++i) {
      (centers.colwise() - paths.col(i)).colwise().squaredNorm().minCoeff(&bones[i]);
      sums.col(bones[i]) += paths.col(i);
      ++sizes[bones[i]];
    }
    centers = sums * sizes.cwiseInverse().asDiagonal();
  }
  std::vector<int> used = bones;
  std::ranges::sort(used);
  used.erase(std::ranges::unique(used).begin(), used.end());
  BoneWeights weights(frames.front().cols());
  for (size_t i = 0; i < chosen.size(); ++i)
    weights[chosen[i]] = {
        {.bone = static_cast<int>(std::ranges::lower_bound(used, bones[i]) - used.begin()), .weight = 1}};
  return weights;
}

void fit_weights(const Points& rest, const std::vector<Points>& frames, const std::vector<BoneMoves>& moves,
                 BoneWeights& weights) {
  constexpr size_t kCandidates = 7;
  const size_t count = moves.front().size();
  parallel_for(weights.size(), [&](size_t vertex) {
    if (weights[vertex].empty()) return;
    const auto v = static_cast<Eigen::Index>(vertex);
    Eigen::MatrixXd misses(3 * frames.size(), count);
    for (Eigen::Index frame = 0; frame < std::ssize(frames); ++frame) {
      for (Eigen::Index bone = 0; bone < misses.cols(); ++bone)
        misses.block<3, 1>(3 * frame, bone) =
            moves[frame][bone] * Vector3d(rest.col(v)) - frames[frame].col(v);
    }
    const Eigen::RowVectorXd sizes = misses.colwise().squaredNorm();
    std::vector<int> bones(count);
    std::iota(bones.begin(), bones.end(), 0);
    std::ranges::stable_sort(bones, {}, [&](int bone) { return sizes[bone]; });
    bones.resize(std::min(count, kCandidates));
    const Eigen::MatrixXd nearest = misses(Eigen::all, bones);
    weights[vertex] = convex_blend(nearest.transpose() * nearest, bones);
  });
}

}  // namespace lissom
