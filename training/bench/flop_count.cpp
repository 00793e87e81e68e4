#include "training/bench/flop_count.h"

#include "host/bench/flops.h"

namespace lissom {

double flops_per_sample(const ReducedBody& body) {
  // One decoding, one projection, and the reduced inertia.
  const double products = 2 * (2 * static_cast<double>(body.basis.size()) + 10 * body.size * body.size);
  std::vector<Vec3<Counted>> points(body.vertices.size());
  accumulate_all(body.elements, points.data(), points.data());
  const StepFrame<Counted> frame;
  for (const VertexTerms& vertex : body.vertices) {
    place(vertex, frame, points[0]);
    transpose_times(frame.current, points[0]);
  }
  return products + Counted::take_all();
}

}  // namespace lissom
