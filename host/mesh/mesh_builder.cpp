#include "host/mesh/mesh_builder.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "deploy/io/input_error.h"
#include "host/mesh/topology.h"

namespace lissom {

void MeshBuilder::fail(const std::string& cause) const { throw InputError(path_, cause); }

void MeshBuilder::add_point(const Eigen::Vector3d& point) {
  if (points_.size() == kMaxVertices) fail("holds more than the limit of 5,000,000 vertices");
  if (!(point.array().abs() < 1e30).all())
    fail(fmt::format("vertex {} (counted from 0) has a coordinate that is not finite or beyond 1e30",
                     points_.size()));
  points_.push_back(point);
}

void MeshBuilder::set_colour(const Colour& colour, size_t set) {
  std::vector<std::vector<Colour>>& sets = mesh.appearance.colour_sets;
  sets.resize(std::max(sets.size(), set + 1));
  sets[set].resize(points_.size(), kWhite);
  if (Eigen::Vector4f::Map(colour.data()).allFinite()) sets[set].back() = colour;
}

void MeshBuilder::set_loose_colour(const Colour& colour) {
  if (Eigen::Vector4f::Map(colour.data()).allFinite()) loose_colours_.emplace_back(point_count() - 1, colour);
}

void MeshBuilder::finish_colours() {
  std::vector<std::vector<Colour>>& sets = mesh.appearance.colour_sets;
  if (!loose_colours_.empty()) sets.resize(1);
  for (std::vector<Colour>& set : sets) set.resize(points_.size(), kWhite);
  float largest = 0;
  for (const auto& [point, colour] : loose_colours_)
    largest = std::max({largest, colour[0], colour[1], colour[2]});
  for (const auto& [point, colour] : loose_colours_) sets[0][point] = unit_colour(colour, largest);
}

int MeshBuilder::material_of(const Colour& colour) {
  constexpr size_t kMostColours = 1000;
  if (!Eigen::Vector4f::Map(colour.data()).allFinite()) return -1;
  if (const auto found = plain_materials_.find(colour); found != plain_materials_.end()) return found->second;
  if (plain_materials_.size() == kMostColours) {
    const std::string note = "its faces have more than 1,000 colours, and exports keep only the first";
    if (std::ranges::count(mesh.notes, note) == 0) mesh.notes.push_back(note);
    return -1;
  }
  std::vector<SurfaceMaterial>& materials = mesh.appearance.materials;
  materials.push_back({.name = fmt::format("colour{}", materials.size()), .colour = colour});
  return plain_materials_[colour] = static_cast<int>(materials.size()) - 1;
}

void MeshBuilder::add_polygon(std::span<const int> corners, std::span<const Uv> uvs, int material) {
  if (corners.size() < 3)
    fail(fmt::format("face {} (counted from 0) has fewer than 3 vertices", polygons_.size()));
  if (polygons_.size() == kMaxElements) fail("holds more than the limit of 30,000,000 elements");
  uv_sets_.resize(std::max(uv_sets_.size(), uvs.size() / corners.size()));
  for (size_t i = 0; i < uvs.size(); ++i) {
    std::vector<Uv>& set = uv_sets_[i / corners.size()];
    set.resize(corners_.size() + i % corners.size());
    set.push_back(std::isfinite(uvs[i][0] + uvs[i][1]) ? uvs[i] : Uv{});
  }
  polygons_.push_back({.first = corners_.size(), .size = corners.size(), .material = material});
  corners_.insert(corners_.end(), corners.begin(), corners.end());
}

void MeshBuilder::add_strand(int points) {
  if (points < 2) return;  // a lone root is a vertex that no element uses
  Polyline& strand = mesh.strands.emplace_back(points);
  std::iota(strand.begin(), strand.end(), point_count() - points);
}

void MeshBuilder::add_cell(const CellType& type, std::span<const int> nodes) {
  has_cells_ = true;
  if (type.nodes != 0 && std::ssize(nodes) != type.nodes)
    fail(fmt::format("an element has {} nodes, but its type needs {}", nodes.size(), type.nodes));
  const std::span corners = type.corners == 0 ? nodes : nodes.first(type.corners);
  switch (type.shape) {
    case CellType::kIgnored:
      return;
    case CellType::kRefused:
      ++refused_[type.plural];
      return;
    case CellType::kLine:
      if (corners.size() > 1) {  // any further nodes lie in order between its ends
        Polyline line(corners.begin(), corners.end());
        line.insert(line.end() - 1, nodes.begin() + std::ssize(corners), nodes.end());
        add_line(std::move(line));
      }
      return;
    case CellType::kStrip:
      for_each_in_strip(nodes, [&](const Face& face) { add_polygon(face); });
      return;
    case CellType::kPolygon:
      add_polygon(corners);
      break;
    case CellType::kTet:
      if (mesh.tets.size() == kMaxElements) fail("holds more than the limit of 30,000,000 elements");
      mesh.tets.push_back({nodes[0], nodes[1], nodes[2], nodes[3]});
      break;
  }
  const std::span extra = nodes.subspan(corners.size());
  mesh.extra_nodes.insert(mesh.extra_nodes.end(), extra.begin(), extra.end());
}

void MeshBuilder::check_indices(std::span<const int> indices) const {
  for (const int index : indices) {
    if (index < 0 || index >= point_count())
      fail(fmt::format("an element uses vertex {} (counted from 0), but there are only {}", index,
                       point_count()));
  }
}

void MeshBuilder::triangulate() {
  Appearance& appearance = mesh.appearance;
  for (std::vector<Uv>& set : uv_sets_) set.resize(corners_.size());
  appearance.uv_sets.resize(uv_sets_.size());
  const bool has_materials =
      std::ranges::any_of(polygons_, [](const Polygon& polygon) { return polygon.material >= 0; });
  for (const auto& [first, size, material] : polygons_) {
    const std::span<const int> corners(&corners_[first], size);
    for (const Face& face : triangulate_polygon(mesh.positions, corners)) {
      mesh.triangles.push_back({corners[face[0]], corners[face[1]], corners[face[2]]});
      if (has_materials) appearance.triangle_materials.push_back(material);
      for (size_t set = 0; set < uv_sets_.size(); ++set) {
        for (const int corner : face) appearance.uv_sets[set].push_back(uv_sets_[set][first + corner]);
      }
    }
  }
  const auto split =
      std::ranges::count_if(polygons_, [](const Polygon& polygon) { return polygon.size > 3; });
  if (split > 0)
    mesh.notes.push_back(fmt::format("{} quads or larger faces were split into triangles", split));
}

Mesh MeshBuilder::finish() {
  if (!refused_.empty()) {
    std::vector<std::string> counts;
    counts.reserve(refused_.size());
    for (const auto& [name, count] : refused_) counts.push_back(fmt::format("{} {}", count, name));
    fail(fmt::format("holds {}; only tetrahedra can be simulated, so remesh it or export its surface",
                     fmt::join(counts, " and ")));
  }
  check_indices(corners_);
  check_indices(mesh.extra_nodes);
  for (const auto& tet : mesh.tets) check_indices(tet);
  for (const Polyline& line : lines_) check_indices(line);
  mesh.positions.resize(3, point_count());
  std::copy(points_.begin(), points_.end(), mesh.positions.colwise().begin());
  finish_colours();
  if (!mesh.tets.empty()) return std::move(mesh);

  triangulate();
  if (lines_.empty() || (has_cells_ && !mesh.triangles.empty())) return std::move(mesh);
  if (const std::optional<int> branch = find_branch(lines_, point_count()); !branch) {
    mesh.strands = join_strands(lines_, point_count());
  } else if (mesh.triangles.empty()) {
    fail(fmt::format("lines branch at vertex {}; a branching rod network is not supported", *branch + 1));
  } else {
    mesh.notes.emplace_back("its lines branch, so only its faces are used");
  }
  return std::move(mesh);
}

Colour unit_colour(Colour colour, float largest) {
  constexpr float kBrightest = 1.5F;  // that a colour which runs to 1 may overshoot to
  for (float& value : std::span(colour).first(3)) value /= largest > kBrightest ? 255.0F : 1.0F;
  // Files with whole bytes for the others often have an opacity of 1.
  colour[3] = colour[3] < 0 ? 1 : colour[3] / (colour[3] > kBrightest ? 255.0F : 1.0F);
  return colour;
}

int SharedPoints::index_of(const Eigen::Vector3d& point) {
  const auto [entry, fresh] = indices_.try_emplace({point.x(), point.y(), point.z()}, builder_.point_count());
  if (fresh || !point.allFinite()) builder_.add_point(point);  // which refuses the latter
  return entry->second;
}

}  // namespace lissom
