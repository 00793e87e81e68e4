#pragma once

#include <set>

#include "datasets/motion_plan.h"
#include "deploy/format/model_data.h"
#include "host/asset/embedding.h"
#include "host/body/body.h"
#include "training/cluster/common_values.h"

namespace lissom {

using RowMatrix = Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// The decoder's linear outer layer: shape = mean + basis * coefficients.
struct Subspace {
  Encoding encoding = Encoding::kDriverFrame;
  Eigen::VectorXf mean;     // x, y, z per vertex
  RowMatrix basis;          // one row per coordinate
  Eigen::VectorXf anchors;  // kWorldAxes only
  std::vector<Link> links;  // parents first

  int size() const { return static_cast<int>(basis.cols()); }
  /// The same subspace with each linked vertex's rows replaced by those of its edge, as decoding needs them.
  Subspace with_edges() const;
};

/// Each coordinate's share of the total mass, counted once per axis: the weights of a mass-weighted RMS.
Eigen::VectorXf mass_shares(const Eigen::VectorXd& masses);
inline Eigen::VectorXf mass_shares(const Body& body) { return mass_shares(body.masses); }

/// Replaces the model's links and triangles.
void store_topology(const Mesh& mesh, const std::vector<Link>& links, ModelData& model);

/// Replaces those, and its mean, basis and anchors.
void store_geometry(const Body& body, const Subspace& subspace, ModelData& model);

/// kWorldAxes measures a rod's vertices from its root, and others from the mean of the attached vertices.
Eigen::VectorXf choose_anchors(const Body& body);

/// All the takes' frames as kWorldAxes stores them, one per column.
Frames shapes_along_world_axes(std::span<const Take> takes, const Eigen::VectorXf& anchors);

/// The strand edges that hardly stretch in the takes. Leaving such a stiff direction to a network would lock
/// the motion, so it is removed by construction.
std::vector<Link> find_links(const Body& body, const Takes& takes);

/// A linked edge cannot stretch, so its energy is a constant.
template <class Real>
void drop_linked_stretches(const std::vector<Link>& links, Elements<Real>& elements) {
  std::set<std::pair<int, int>> linked;
  for (const Link& link : links) linked.emplace(link.parent, link.vertex);
  std::erase_if(elements.template of<RodStretch<Real>>(), [&](const RodStretch<Real>& edge) {
    return linked.contains({edge.vertices[0], edge.vertices[1]});
  });
}

/// For a mass-orthonormal kDriverFrame basis, the matrix that projects the inertial target onto its first
/// `size` vectors: see ModelData::moments.
RowMatrix inertia_moments(const Body& body, const Subspace& subspace, int size);

}  // namespace lissom
