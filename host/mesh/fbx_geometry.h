#pragma once

#include <optional>

#include "host/math/points.h"
#include "host/mesh/fbx_file.h"

namespace lissom {

/// A mesh or a set of lines as its file has it, with its skin and its blend shapes.
struct FbxGeometry {
  struct Polygon {
    int first = 0;     // of `corners`
    int size = 0;      // 2 for a line
    int material = 0;  // among its model's
  };
  /// Each has a column for each corner.
  struct Layer {
    std::string name;
    Eigen::MatrixXd values;
  };
  /// One shape of a channel. A channel with in-betweens has several.
  struct Shape {
    std::string name;
    double weight = 0;  // as the file was saved
    std::vector<int> points;
    Points offsets, normal_offsets;  // of those; the latter may be empty
  };
  struct Cluster {
    int node = 0;
    std::optional<Eigen::Affine3d> joint_to_world, model_to_joint;  // when it was bound
    std::vector<std::pair<int, double>> weights;                    // by point; positive
  };

  /// Throws InputError.
  FbxGeometry(const FbxFile& file, const FbxObject& geometry);

  /// With the shapes at their weights.
  Points shaped_points() const;

  std::string name;
  Points points;
  std::vector<int> corners;
  std::vector<Polygon> polygons;
  std::vector<Layer> uv_sets, colour_sets;
  std::vector<Layer> normals, tangents, binormals;  // at most one of each
  std::vector<Shape> shapes;
  std::vector<Cluster> clusters;
};

}  // namespace lissom
