#include "training/subspace/subspace.h"

#include "deploy/format/feature_layout.h"
#include "host/driver/frame.h"

namespace lissom {

Subspace Subspace::with_edges() const {
  Subspace edges = *this;
  for (const Link& link : links) {
    edges.mean.segment<3>(3 * link.vertex) -= mean.segment<3>(3 * link.parent);
    edges.basis.middleRows<3>(3 * link.vertex) -= basis.middleRows<3>(3 * link.parent);
  }
  return edges;
}

void store_topology(const Mesh& mesh, const std::vector<Link>& links, ModelData& model) {
  model.links.clear();
  model.link_lengths.clear();
  model.triangles.clear();
  for (const Link& link : links) {
    model.links.push_back(link.vertex);
    model.links.push_back(link.parent);
    model.link_lengths.push_back(link.length);
  }
  for (const Face& face : surface_triangles(mesh))
    model.triangles.insert(model.triangles.end(), face.begin(), face.end());
}

Eigen::VectorXf mass_shares(const Eigen::VectorXd& masses) {
  const Eigen::Matrix3Xf shares = (masses / masses.sum()).cast<float>().transpose().replicate(3, 1);
  return shares.reshaped();
}

void store_geometry(const Body& body, const Subspace& subspace, ModelData& model) {
  const Subspace edges = subspace.with_edges();
  model.mean.assign(edges.mean.begin(), edges.mean.end());
  model.basis.assign(edges.basis.data(), edges.basis.data() + edges.basis.size());
  model.anchors.assign(subspace.anchors.begin(), subspace.anchors.end());
  store_topology(body.rest, subspace.links, model);
}

Eigen::VectorXf choose_anchors(const Body& body) {
  const Points& rest = body.rest.positions;
  Points anchors = rest;
  if (body.kind == MeshKind::kRods) {
    for (const std::vector<int>& strand : body.rest.strands) {
      for (const int vertex : strand) {
        if (!body.attached[vertex]) anchors.col(vertex) = rest.col(strand.front());
      }
    }
  } else {
    Eigen::VectorXd held(body.vertex_count());
    for (int v = 0; v < body.vertex_count(); ++v) held[v] = body.attached[v] && body.masses[v] > 0 ? 1 : 0;
    const Eigen::Vector3d center = rest * held / held.sum();
    for (int v = 0; v < body.vertex_count(); ++v) {
      if (body.masses[v] > 0) anchors.col(v) = center;
    }
  }
  return Eigen::VectorXd::Map(anchors.data(), anchors.size()).cast<float>();
}

Frames shapes_along_world_axes(std::span<const Take> takes, const Eigen::VectorXf& anchors) {
  Eigen::Index count = 0;
  for (const Take& take : takes) count += take.frames.cols();
  Frames shapes(anchors.size(), count);
  Eigen::Index column = 0;
  for (const Take& take : takes) {
    for (Eigen::Index frame = 0; frame < take.frames.cols(); ++frame) {
      const Eigen::Matrix3Xf points = (take.frames.col(frame) - anchors).reshaped(3, anchors.size() / 3);
      Eigen::Matrix3Xf::Map(shapes.col(column++).data(), 3, points.cols()) =
          rotation_of(take.poses[frame]).cast<float>().lazyProduct(points);
    }
  }
  return shapes;
}

std::vector<Link> find_links(const Body& body, const Takes& takes) {
  constexpr float kMostStrain = 0.01F;  // RMS over the takes
  std::vector<Link> links;
  for (const std::vector<int>& strand : body.rest.strands) {
    if (strand.front() == strand.back()) continue;
    size_t first =
        strand.size();  // only the free end past the last attached vertex can be laid out edge by edge
    while (!body.attached[strand[first - 1]]) --first;
    for (size_t i = first; i < strand.size(); ++i) {
      Eigen::ArrayXf lengths(frame_count(takes));
      Eigen::Index frame = 0;
      for (const Take& take : takes) {
        for (const auto& x : take.frames.colwise()) {
          lengths[frame++] = (x.segment<3>(3 * strand[i]) - x.segment<3>(3 * strand[i - 1])).norm();
        }
      }
      const float length = lengths.mean();
      if (std::sqrt((lengths - length).square().mean()) < kMostStrain * length)
        links.push_back({.vertex = strand[i], .parent = strand[i - 1], .length = length});
    }
  }
  return links;
}

RowMatrix inertia_moments(const Body& body, const Subspace& subspace, int size) {
  const Eigen::Index vertices = body.vertex_count();
  Eigen::MatrixXd shapes(3 * vertices, size + 1);
  shapes << subspace.mean.cast<double>(), subspace.basis.leftCols(size).cast<double>();
  const auto axis = [&](int index) -> Eigen::MatrixXd {
    return shapes(Eigen::seqN(index, vertices, 3), Eigen::all);
  };
  RowMatrix moments(size, moment_count(size));
  for (int row = 0; row < 3; ++row) {
    const Eigen::MatrixXd weighted =
        axis(row).rightCols(size).transpose() * (body.masses / body.masses.sum()).asDiagonal();
    for (int column = 0; column < 3; ++column) {
      moments.middleCols((3 * row + column) * (size + 1), size + 1) = (weighted * axis(column)).cast<float>();
    }
    moments.col(moments.cols() - 3 + row) = weighted.rowwise().sum().cast<float>();
  }
  return moments;
}

}  // namespace lissom
