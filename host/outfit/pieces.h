#pragma once

#include "host/mesh/mesh.h"

namespace lissom {

/// What hangs together once a mesh's seams are welded.
struct Piece {
  std::vector<int> vertices;           // twins too
  std::vector<std::vector<int>> rims;  // its open edges
  double area = 0;
  double volume = 0;  // that it encloses
  double size = 0;    // its bounding box's diagonal

  /// Whether it encloses a volume, but for small holes and those whose rims are `held`.
  bool is_closed(const Points& positions, const std::vector<bool>& held) const;
  /// As cloth is that has been given a thickness.
  bool is_thin() const;
};

std::vector<Piece> pieces_of(const Mesh& mesh);

/// How far each of those vertices is from the nearest held one, in a straight line.
Eigen::VectorXd reaches_of(const Points& positions, const std::vector<int>& vertices,
                           const std::vector<bool>& held);

inline double reach_of(const Points& positions, const std::vector<int>& vertices,
                       const std::vector<bool>& held) {
  return reaches_of(positions, vertices, held).maxCoeff();
}

}  // namespace lissom
