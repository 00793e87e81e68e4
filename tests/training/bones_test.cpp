#include <gmock/gmock.h>

#include <numbers>

#include "host/driver/skinning.h"
#include "host/math/random.h"
#include "training/bones/decomposition.h"

namespace lissom {
namespace {

/// A bar that three rigid bones bend, with blends between them.
struct BentBar {
  BentBar() : rest(3, 60), weights(60) {
    Random random(5, 0);
    for (int v = 0; v < rest.cols(); ++v) {
      const double along = v / 29.9;
      rest.col(v) << along, random.uniform(-0.1, 0.1), random.uniform(-0.1, 0.1);
      const int bone = static_cast<int>(along);
      weights[v] = {{bone, 1 + bone - along}, {bone + 1, along - bone}};
      std::erase_if(weights[v], [](const BoneWeight& entry) { return entry.weight == 0; });
    }
    for (int frame = 0; frame < 40; ++frame) {
      BoneMoves& own = moves.emplace_back();
      for (int bone = 0; bone < 3; ++bone) {
        own.emplace_back(
            Eigen::Translation3d(0.2 * Eigen::Vector3d(random.direction().data())) *
            Eigen::AngleAxisd(random.uniform(0, 0.6), Eigen::Vector3d(random.direction().data())));
      }
      frames.push_back(blend_bones(rest, weights, own));
    }
  }

  Points rest;
  BoneWeights weights;
  std::vector<BoneMoves> moves;
  std::vector<Points> frames;
};

TEST(Decomposition, RecoversTheMovesFromTheWeights) {
  const BentBar bar;
  BoneMoves moves;
  for (int round = 0; round < 30; ++round) fit_moves(bar.rest, bar.weights, bar.frames[0], 3, moves);
  for (int bone = 0; bone < 3; ++bone)
    EXPECT_LT((moves[bone].matrix() - bar.moves[0][bone].matrix()).norm(), 1e-3);
}

TEST(Decomposition, RecoversTheWeightsFromTheMoves) {
  const BentBar bar;
  BoneWeights weights(bar.weights.size(), {{0, 1}});
  weights[7].clear();
  fit_weights(bar.rest, bar.frames, bar.moves, weights);
  EXPECT_TRUE(weights[7].empty());
  weights[7] = bar.weights[7];
  EXPECT_LT((blend_bones(bar.rest, weights, bar.moves[3]) - bar.frames[3]).cwiseAbs().maxCoeff(), 2e-3);
}

TEST(Decomposition, NoClusterIsEmpty) {
  const std::vector<Points> frames(3, Points::Zero(3, 5));
  const BoneWeights weights = cluster_vertices(frames, {1, 2, 4}, 3);
  EXPECT_TRUE(weights[0].empty());
  for (const int vertex : {1, 2, 4}) EXPECT_EQ(weights[vertex].at(0).bone, 0);
}

TEST(Skinning, AModelsIsUndone) {
  Rigging rigging{.vertices = {{{0.1F, 0.2F, 0}, 1}}, .weights = {{0, 1, 0.5F}}, .pivots = {{0, 0.3, 0}}};
  const auto turned = [&](double angle) {
    return skinning_matrices(rigging, {Pose(), {{{0, 0.3, 0}, from_rotation_vector({angle, 0, 0})}}});
  };
  const Points bound = Eigen::Vector3d(0.15, 0.1, 0.08);
  Points carried = bound;
  *as_vec3(carried) = carried_point(rigging.view(), 0, turned(1).data(), *as_vec3(bound));
  EXPECT_LT((before_carrying(rigging, turned(1), carried) - bound).norm(), 1e-3);
  EXPECT_GT((carried - skin_points(rigging, turned(1), bound)).norm(), 0.05);
  EXPECT_LT(before_carrying(rigging, turned(std::numbers::pi), bound).norm(), 1);  // where the blend is flat
}

}  // namespace
}  // namespace lissom
