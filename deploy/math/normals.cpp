#include "deploy/math/normals.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace lissom {
namespace {

constexpr float kCreaseCosine = 0.6F;  // 53 degrees

float dot_product(const float* a, const float* b) { return std::inner_product(a, a + 3, b, 0.0F); }

}  // namespace

SurfaceNormals::SurfaceNormals(List<uint32_t> triangles, std::span<const uint32_t> twins,
                               Strided<const float> rest)
    : vertices_(twins.size()), triangles_(std::move(triangles)) {
  List<float> apart(3 * vertices_);
  const Strided<float> normals{.values = apart.data()};
  write(rest, normals);
  // The copies that lead a side of a crease form a list, from the lowest on. 0 ends it.
  List<uint32_t> next_leader(vertices_);
  for (uint32_t vertex = 0; vertex < vertices_; ++vertex) {
    if (twins[vertex] == vertex || dot_product(normals[vertex], normals[vertex]) == 0) continue;
    const auto is_smooth = [&](uint32_t other) {
      return dot_product(normals[vertex], normals[other]) >= kCreaseCosine;
    };
    uint32_t leader = twins[vertex];
    while (!is_smooth(leader) && next_leader[leader] != 0) leader = next_leader[leader];
    if (is_smooth(leader)) {
      seams_.push_back({.vertex = vertex, .leader = leader});
    } else {
      next_leader[leader] = vertex;
    }
  }
}

void SurfaceNormals::write(Strided<const float> positions, Strided<float> normals, Winding winding) const {
  const auto add = [](const float* normal, float* sum) {
    for (size_t k = 0; k < 3; ++k) sum[k] += normal[k];
  };
  for (size_t vertex = 0; vertex < vertices_; ++vertex) std::fill_n(normals[vertex], 3, 0.0F);
  for (size_t i = 0; i < triangles_.size(); i += 3) {
    const uint32_t* corners = &triangles_[i];
    const auto edge = [&](size_t corner, size_t axis) {
      return positions[corners[corner]][axis % 3] - positions[corners[0]][axis % 3];
    };
    std::array<float, 3> normal;
    for (size_t k = 0; k < 3; ++k)
      normal[k] = edge(1, k + 1) * edge(2, k + 2) - edge(1, k + 2) * edge(2, k + 1);
    for (size_t corner = 0; corner < 3; ++corner) add(normal.data(), normals[corners[corner]]);
  }
  const float outwards = winding == Winding::kClockwise ? -1.0F : 1.0F;
  for (const Seam& seam : seams_) add(normals[seam.vertex], normals[seam.leader]);
  for (size_t vertex = 0; vertex < vertices_; ++vertex) {
    float* normal = normals[vertex];
    const float size = std::sqrt(dot_product(normal, normal));
    const float gain = size > 0 ? outwards / size : 0;
    for (size_t k = 0; k < 3; ++k) normal[k] *= gain;
  }
  for (const Seam& seam : seams_) std::copy_n(normals[seam.leader], 3, normals[seam.vertex]);
}

}  // namespace lissom
