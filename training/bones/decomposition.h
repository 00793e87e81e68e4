#pragma once

// Rigid bones and skin weights that follow an animated mesh, as in Le and Deng's "Smooth Skinning
// Decomposition with Rigid Bones" (2012).

#include <Eigen/Geometry>
#include <vector>

#include "host/math/points.h"

namespace lissom {

struct BoneWeight {
  int bone;
  double weight;
};

/// For each vertex. What its weights lack of 1 is no bone's business.
using BoneWeights = std::vector<std::vector<BoneWeight>>;
/// How each bone moves a point from its rest.
using BoneMoves = std::vector<Eigen::Isometry3d>;

/// The bones' part of each vertex.
Points blend_bones(const Points& rest, const BoneWeights& weights, const BoneMoves& moves);

/// The moves under which that is nearest to `target`. It starts from `moves`, or if there are none, from the
/// `count` bones each on its own.
void fit_moves(const Points& rest, const BoneWeights& weights, const Points& target, int count,
               BoneMoves& moves);

/// Puts each `chosen` vertex on one of at most `count` bones, with those that move like it.
BoneWeights cluster_vertices(const std::vector<Points>& frames, const std::vector<int>& chosen, int count);

/// Refits the vertices that have weights: at most four each, which are positive and sum to 1.
void fit_weights(const Points& rest, const std::vector<Points>& frames, const std::vector<BoneMoves>& moves,
                 BoneWeights& weights);

}  // namespace lissom
