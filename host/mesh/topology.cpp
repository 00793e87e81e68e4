#include "host/mesh/topology.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <map>
#include <numeric>
#include <set>

namespace lissom {

std::vector<Face> triangulate_polygon(const Points& positions, std::span<const int> corners) {
  constexpr size_t kMostToClip = 256;  // clipping takes cubic time
  if (corners.size() == 3) return {{0, 1, 2}};
  std::vector<int> left(corners.size());
  std::iota(left.begin(), left.end(), 0);
  const auto area = [&](int a, int b, int c) -> Eigen::Vector3d {
    const auto origin = positions.col(corners[a]);
    return (positions.col(corners[b]) - origin).cross(positions.col(corners[c]) - origin);
  };
  Eigen::Vector3d normal = Eigen::Vector3d::Zero();
  for (size_t i = 2; i < left.size(); ++i) normal += area(0, left[i - 1], left[i]);
  const auto turn = [&](int a, int b, int c) { return area(a, b, c).dot(normal); };
  const auto ear_at = [&](size_t i) {
    return Face{left[i - 1], left[i % left.size()], left[(i + 1) % left.size()]};
  };
  const auto is_ear = [&](const Face& ear) {
    const auto lies_within = [&](int p) {
      return std::ranges::count(ear, p) == 0 && turn(ear[0], ear[1], p) >= 0 &&
             turn(ear[1], ear[2], p) >= 0 && turn(ear[2], ear[0], p) >= 0;
    };
    return turn(ear[0], ear[1], ear[2]) > 0 && std::ranges::none_of(left, lies_within);
  };
  std::vector<Face> faces;
  for (size_t i = 1; left.size() > 3 && corners.size() <= kMostToClip && i <= left.size(); ++i) {
    if (!is_ear(ear_at(i))) continue;
    faces.push_back(ear_at(i));
    left.erase(left.begin() + static_cast<ptrdiff_t>(i % left.size()));
    i = 0;
  }
  for (size_t i = 2; i < left.size(); ++i) faces.push_back({left[0], left[i - 1], left[i]});
  return faces;
}

namespace {

std::vector<std::vector<int>> line_neighbours(const std::vector<std::vector<int>>& lines, int vertices) {
  std::vector<std::vector<int>> neighbours(vertices);
  for (const auto& line : lines) {
    for (size_t i = 1; i < line.size(); ++i) {
      std::vector<int>& around = neighbours[line[i]];
      const bool repeated = around.size() <= 2 && std::ranges::count(around, line[i - 1]) > 0;
      if (line[i] == line[i - 1] || repeated) continue;
      around.push_back(line[i - 1]);
      neighbours[line[i - 1]].push_back(line[i]);
    }
  }
  return neighbours;
}

}  // namespace

std::optional<int> find_branch(const std::vector<std::vector<int>>& lines, int vertices) {
  const auto neighbours = line_neighbours(lines, vertices);
  const auto branch = std::ranges::find_if(neighbours, [](const auto& list) { return list.size() > 2; });
  if (branch == neighbours.end()) return std::nullopt;
  return branch - neighbours.begin();
}

std::vector<std::vector<int>> join_strands(const std::vector<std::vector<int>>& lines, int vertices) {
  auto neighbours = line_neighbours(lines, vertices);
  std::vector<std::vector<int>> strands;
  const auto walk_from = [&](int vertex) {
    std::vector<int>& strand = strands.emplace_back(1, vertex);
    while (!neighbours[vertex].empty()) {
      const int next = neighbours[vertex].front();
      neighbours[vertex].erase(neighbours[vertex].begin());
      neighbours[next].erase(std::ranges::find(neighbours[next], vertex));
      strand.push_back(vertex = next);
    }
  };
  for (const size_t degree : {1, 2}) {  // open strands, then closed loops
    for (const auto& line : lines) {
      for (const int end : {line.front(), line.back()}) {
        if (neighbours[end].size() == degree) walk_from(end);
      }
    }
  }
  return strands;
}

std::vector<std::array<int, 2>> mesh_edges(const Mesh& mesh) {
  std::set<std::array<int, 2>> edges;
  const auto add = [&](int a, int b) { edges.insert({std::min(a, b), std::max(a, b)}); };
  const auto add_all = [&](const auto& simplices) {
    for (const auto& corners : simplices) {
      for (size_t i = 0; i < corners.size(); ++i) {
        for (size_t j = 0; j < i; ++j) add(corners[i], corners[j]);
      }
    }
  };
  add_all(mesh.tets);
  add_all(mesh.triangles);
  for (const std::vector<int>& strand : mesh.strands) {
    for (size_t i = 1; i < strand.size(); ++i) add(strand[i - 1], strand[i]);
  }
  return {edges.begin(), edges.end()};
}

std::vector<std::vector<int>> open_rims(const Mesh& mesh) {
  std::map<std::pair<int, int>, int> uses;
  for (const Face& face : mesh.triangles) {
    for (int i = 0; i < 3; ++i) ++uses[std::minmax(face[i], face[(i + 1) % 3])];
  }
  Groups groups(mesh.vertex_count());
  for (const auto& [edge, count] : uses) {
    if (count == 1) groups.join(edge.first, edge.second);
  }
  std::vector<std::vector<int>> rims(mesh.vertex_count());
  for (int vertex = 0; vertex < mesh.vertex_count(); ++vertex) rims[groups.root(vertex)].push_back(vertex);
  std::erase_if(rims, [](const std::vector<int>& rim) { return rim.size() < 2; });
  return rims;
}

Groups::Groups(int size) : parents_(size) { std::iota(parents_.begin(), parents_.end(), 0); }

int Groups::root(int member) {
  while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
  return member;
}

void Groups::join(int a, int b) {
  const int first = root(a);
  const int second = root(b);
  parents_[std::max(first, second)] = std::min(first, second);
}

Groups connected_vertices(const Mesh& mesh) {
  Groups pieces(mesh.vertex_count());
  const auto join = [&](const auto& elements) {
    for (const auto& element : elements) {
      for (const int vertex : element) pieces.join(vertex, element[0]);
    }
  };
  join(mesh.tets);
  join(mesh.triangles);
  join(mesh.strands);
  return pieces;
}

}  // namespace lissom
