#include "training/potential/boundary_penalty.h"

namespace lissom {
namespace {

std::vector<int> penalized_coordinates(const ReducedBody& body) {
  std::vector<int> coordinates;
  for (int i = 0; i < std::ssize(body.mean); ++i) {
    if (body.vertices[i / 3].penalty > 0) coordinates.push_back(i);
  }
  return coordinates;
}

}  // namespace

BoundaryPenalty::BoundaryPenalty(const ReducedBody& body)
    : BoundaryPenalty(body, penalized_coordinates(body)) {}

BoundaryPenalty::BoundaryPenalty(const ReducedBody& body, const std::vector<int>& coordinates)
    : expand_(static_cast<int>(coordinates.size()), body.size + 1,
              [&](int i, int j) {
                const size_t row = coordinates[i];
                return j == 0 ? body.mean[row] : body.basis[row * body.size + j - 1];
              }),
      project_(body.size, static_cast<int>(coordinates.size()), [&](int i, int j) {
        return body.basis[static_cast<size_t>(coordinates[j]) * body.size + i];
      }) {
  for (size_t i = 0; i < coordinates.size(); i += 3) {
    vertices_.push_back(body.vertices[coordinates[i] / 3]);
    vertices_.back().mass = 0;
  }
}

void BoundaryPenalty::add(TileStep& step) const {
  if (vertices_.empty()) return;
  thread_local Tile shape;
  shape.resize(3 * vertices_.size());
  expand_.multiply(step.current, shape);
  const Vec3<Pack> zero{0.0F, 0.0F, 0.0F};
  for (int p = 0; p < kTilePacks; ++p) {
    const StepFrame<Pack>& frame = step.frame(p);
    Vec3<Pack>* point = shape.points(p);
    for (const VertexTerms& vertex : vertices_) {
      Vec3<Pack> gradient = zero;
      *step.energy.pack(p) +=
          vertex_energy(vertex, frame, place(vertex, frame, *point), zero, zero, gradient);
      *point++ = transpose_times(frame.current, gradient);
    }
  }
  project_.multiply_add(shape, step.gradient, 0, 1);
}

}  // namespace lissom
