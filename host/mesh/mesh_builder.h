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
  /// Of the last point, in that set. The points that get none are white.
  void set_colour(const Colour& colour, size_t set = 0);
  /// For a format whose colours may run to 1 or to 255, which the largest in the file tells. An opacity that
  /// is left out is negative.
  void set_loose_colour(const Colour& colour);
  /// One of this plain colour, for a format that colours faces. -1, with a note, once there are too many.
  int material_of(const Colour& colour);
  /// `uvs` has one per corner, for each of any number of sets in turn.
  void add_polygon(std::span<const int> corners, std::span<const Uv> uvs = {}, int material = -1);
  /// Repeated corners, which join strips, make no triangle.
  template <class AddTriangle>
  static void for_each_in_strip(std::span<const int> strip, const AddTriangle& add) {
    for (size_t i = 2; i < strip.size(); ++i) {
      const Face face{strip[i - 2 + i % 2], strip[i - 1 - i % 2], strip[i]};
      if (face[0] != face[1] && face[1] != face[2] && face[2] != face[0]) add(face);
    }
  }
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
  void finish_colours();
  [[noreturn]] void fail(const std::string& cause) const;

  std::filesystem::path path_;
  std::vector<Eigen::Vector3d> points_;
  std::vector<Polygon> polygons_;
  std::vector<int> corners_;
  std::vector<std::vector<Uv>> uv_sets_;  // of corners_, up to the last polygon that has any
  std::map<Colour, int> plain_materials_;
  std::vector<std::pair<int, Colour>> loose_colours_;  // by point
  std::vector<Polyline> lines_;
  std::map<std::string, size_t> refused_;
  bool has_cells_ = false;
};

/// For a format whose colours may run to 1 or to 255. An opacity that was left out is negative.
Colour unit_colour(Colour colour, float largest);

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
