#include "host/body/tet_clusters.h"

#include <algorithm>
#include <deque>
#include <map>
#include <span>

namespace lissom {
namespace {

/// The same triangle, from its lowest vertex.
Face from_lowest(Face face) {
  std::ranges::rotate(face, std::ranges::min_element(face));
  return face;
}

Face turned_over(const Face& face) { return {face[0], face[2], face[1]}; }

std::array<Face, 4> outward_faces(const Mesh& mesh, const std::array<int, 4>& tet) {
  auto [a, b, c, d] = tet;
  const Vec3<double>* x = as_vec3(mesh.positions);
  const Vec3<double> corners[]{x[a], x[b], x[c], x[d]};
  if (simplex_measure<4>(corners) < 0) std::swap(a, b);
  return {from_lowest({b, c, d}), from_lowest({a, d, c}), from_lowest({a, b, d}), from_lowest({a, c, b})};
}

/// The surface of some tets.
struct Hull {
  std::vector<Face> faces;

  Hull with(const std::array<Face, 4>& tet) const {
    Hull grown = *this;
    for (const Face& face : tet) {
      const auto shared = std::ranges::find(grown.faces, turned_over(face));
      shared == grown.faces.end() ? grown.faces.push_back(face) : void(grown.faces.erase(shared));
    }
    return grown;
  }

  /// How many of the faces meet at each vertex.
  std::map<int, int> valences() const {
    std::map<int, int> counts;
    for (const Face& face : faces) {
      for (const int vertex : face) ++counts[vertex];
    }
    return counts;
  }

  TetCluster as_cluster() const {
    const std::map<int, int> counts = valences();
    // The more faces meet at the first vertex, the fewer are left to evaluate.
    const int apex = std::ranges::max_element(counts, {}, &std::map<int, int>::value_type::second)->first;
    TetCluster cluster{};
    cluster.vertices.fill(apex);
    std::map<int, uint8_t> places;
    for (const auto& [vertex, valence] : counts) {
      if (vertex != apex) cluster.vertices[places.emplace(vertex, places.size() + 1).first->second] = vertex;
    }
    for (const Face& face : faces) {
      if (std::ranges::count(face, apex) > 0) continue;
      std::ranges::transform(face, cluster.faces.corners[cluster.faces.count++],
                             [&](int vertex) { return places.at(vertex); });
    }
    return cluster;
  }
};

class ClusterGrower {
 public:
  ClusterGrower(const Mesh& mesh, const std::vector<bool>& attached) {
    for (const auto& tet : mesh.tets) {
      if (std::ranges::all_of(tet, [&](int vertex) { return attached[vertex]; })) continue;
      for (const Face& face : tets_.emplace_back(outward_faces(mesh, tet))) owners_[face] = tets_.size() - 1;
    }
    taken_.resize(tets_.size());
  }

  /// Each cluster begins beside an earlier one, which leaves few gaps between them.
  std::vector<TetCluster> run() {
    std::vector<TetCluster> clusters;
    for (size_t first = 0; first < tets_.size(); ++first) {
      for (std::deque<size_t> seeds{first}; !seeds.empty(); seeds.pop_front()) {
        if (taken_[seeds.front()]) continue;
        const Hull hull = grow(seeds.front());
        clusters.push_back(hull.as_cluster());
        std::ranges::copy(free_neighbours(hull.faces), std::back_inserter(seeds));
      }
    }
    return clusters;
  }

 private:
  std::vector<size_t> free_neighbours(std::span<const Face> faces) const {
    std::vector<size_t> neighbours;
    for (const Face& face : faces) {
      const auto across = owners_.find(turned_over(face));
      if (across != owners_.end() && !taken_[across->second]) neighbours.push_back(across->second);
    }
    return neighbours;
  }

  Hull grow(size_t tet) {
    // First those that add no vertex, and then those that would soonest be left alone.
    const auto cost_of = [&](const Hull& hull, size_t other) {
      return std::pair(hull.with(tets_[other]).valences().size(), free_neighbours(tets_[other]).size());
    };
    for (Hull hull;;) {
      Hull grown = hull.with(tets_[tet]);
      if (grown.valences().size() > kClusterVertices || grown.faces.size() > kClusterFaces) return hull;
      hull = std::move(grown);
      taken_[tet] = true;
      const std::vector<size_t> choices = free_neighbours(hull.faces);
      if (choices.empty()) return hull;
      tet = std::ranges::min(choices, {}, [&](size_t other) { return cost_of(hull, other); });
    }
  }

  std::vector<std::array<Face, 4>> tets_;  // by their outward faces
  std::map<Face, size_t> owners_;
  std::vector<bool> taken_;
};

}  // namespace

std::vector<TetCluster> cluster_tets(const Mesh& mesh, const std::vector<bool>& attached) {
  return ClusterGrower(mesh, attached).run();
}

}  // namespace lissom
