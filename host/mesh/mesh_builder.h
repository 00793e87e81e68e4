#pragma once

#include <map>
#include <span>

#include "host/mesh/mesh.h"

namespace lissom {

using Polyline = std::vector<int>;

/// An element type of a finite-element format, whose nodes start with its corners.
struct CellType {
  enum Shape { kIgnored, kLine, kPolygon, kStrip, kTet, kRefused };
  Shape shape;
  int nodes = 0;    // 0 for any number
  int corners = 0;  // 0 if every node is one
  const char* plural = "";
};

/// What every reader does once it has the numbers: checks them, and makes triangles and strands.
class MeshBuilder {
 public:
  explicit MeshBuilder(std::filesystem::path path) : path_(std::move(path)) {}

  void add_point(const Eigen::Vector3d& point);
  int point_count() const { return static_cast<int>(points_.size()); }
  /// `uvs` is empty or has one per corner.
  void add_polygon(std::span<const int> corners, std::span<const Uv> uvs = {}, int material = -1);
  /// Lines that share ends become one strand.
  void add_line(Polyline line) { lines_.push_back(std::move(line)); }
  /// The last `points` points, root first.
  void add_strand(int points);
  /// Of the cells, only those of the highest dimension are kept: the others mark boundaries.
  void add_cell(const CellType& type, std::span<const int> nodes);

  /// Throws InputError.
  Mesh finish();

  Mesh mesh;  // for the notes and the rest of the appearance

 private:
  struct Polygon {
    size_t first;
    size_t size;
    int material;
  };

  void check_indices(std::span<const int> indices) const;
  void triangulate();
  [[noreturn]] void fail(const std::string& cause) const;

  std::filesystem::path path_;
  std::vector<Eigen::Vector3d> points_;
  std::vector<Polygon> polygons_;
  std::vector<int> corners_;
  std::vector<Uv> uvs_;  // of corners_, up to the last polygon that has any
  std::vector<Polyline> lines_;
  std::map<std::string, size_t> refused_;
  bool has_cells_ = false;
};

/// For formats that repeat a vertex in each face: equal points are one, numbered by first use.
class SharedPoints {
 public:
  explicit SharedPoints(MeshBuilder& builder) : builder_(builder) {}
  int index_of(const Eigen::Vector3d& point);

 private:
  MeshBuilder& builder_;
  std::map<std::array<double, 3>, int> indices_;
};

}  // namespace lissom
