// Points are three tensors of (vertex, sample), so every operation runs over contiguous samples. That is
// several times faster in LibTorch than batches of 3 x 3 matrices.

#include "training/bench/composed_potential.h"

namespace lissom {
namespace {

using Point = Vec3<Tensor>;

std::vector<Point> edges_from_first(const Point& x, const std::vector<Tensor>& corners) {
  const auto gather = [&](const Tensor& at) {
    return Point{x.x.index_select(0, at), x.y.index_select(0, at), x.z.index_select(0, at)};
  };
  const Point first = gather(corners[0]);
  std::vector<Point> edges;
  for (size_t i = 1; i < corners.size(); ++i) edges.push_back(gather(corners[i]) - first);
  return edges;
}

Tensor stvk(const std::vector<Point>& edges, const Tensor& values) {
  const int64_t size = std::ssize(edges);
  std::vector<Point> f;
  for (int64_t j = 0; j < size; ++j) {
    f.push_back(values[j] * edges[0]);
    for (int64_t i = 1; i < size; ++i) f[j] = f[j] + values[i * size + j] * edges[i];
  }
  Tensor trace = at::zeros({}, values.options());
  Tensor squares = trace;
  for (int64_t i = 0; i < size; ++i) {
    const Tensor stretch = dot(f[i], f[i]) - 1;
    trace = trace + stretch;
    squares = squares.addcmul(stretch, stretch);
    for (int64_t j = 0; j < i; ++j) squares = squares.add(dot(f[i], f[j]).square(), 2);
  }
  return values[size * size] / 4 * squares + values[size * size + 1] / 8 * trace.square();
}

Tensor hinge(const std::vector<Point>& edges, const Tensor& values) {
  const Point left = cross(edges[0], edges[1]);
  const Tensor sine = dot(edges[0], edges[0]).sqrt() * dot(left, edges[2]);
  const Tensor cosine = dot(left, cross(edges[2], edges[0]));
  return values[2] / 2 *
         (values[0] * sine - values[1] * cosine).atan2(values[0] * cosine + values[1] * sine).square();
}

Tensor stretch(const std::vector<Point>& edges, const Tensor& values) {
  return values[1] / 2 * (dot(edges[0], edges[0]).sqrt() - values[0]).square();
}

Tensor bend(const std::vector<Point>& edges, const Tensor& values) {
  const Point& first = edges[0];
  const Point second = edges[1] - first;
  const Tensor gain = 2 / ((dot(first, first) * dot(second, second)).sqrt() + dot(first, second));
  const Point excess = gain * cross(first, second) - Point{values[0], values[1], values[2]};
  return values[3] / 2 * dot(excess, excess);
}

}  // namespace

template <class Element>
ComposedPotential::Table ComposedPotential::table_of(const std::vector<Element>& elements,
                                                     at::Device device) {
  if (elements.empty()) return {};
  constexpr int64_t kWords = sizeof(Element) / sizeof(float);
  const Tensor words =
      to_tensor(reinterpret_cast<const float*>(elements.data()), {std::ssize(elements), kWords})
          .t()
          .contiguous()
          .to(device);
  return {words.narrow(0, 0, Element::kVertices).view(at::kInt).to(at::kLong).unbind(),
          words.narrow(0, Element::kVertices, kWords - Element::kVertices).unsqueeze(2)};
}

ComposedPotential::ComposedPotential(const ReducedBody& body, at::Device device)
    : mean_(to_tensor(body.mean).view({-1, 3}).t().reshape({-1, 1}).to(device)),
      basis_(
          to_tensor(body.basis).view({-1, 3, body.size}).transpose(0, 1).reshape({-1, body.size}).to(device)),
      tets_(table_of(body.elements.of<StvkTet<float>>(), device)),
      triangles_(table_of(body.elements.of<StvkTriangle<float>>(), device)),
      hinges_(table_of(body.elements.of<Hinge<float>>(), device)),
      stretches_(table_of(body.elements.of<RodStretch<float>>(), device)),
      bends_(table_of(body.elements.of<RodBend<float>>(), device)) {
  std::vector<float> masses;
  masses.reserve(body.vertices.size());
  for (const VertexTerms& vertex : body.vertices) masses.push_back(vertex.mass);
  masses_ = to_tensor(masses).unsqueeze(1).to(device);
}

Tensor ComposedPotential::energy(const Tensor& current, const Tensor& last, const Tensor& before,
                                 const Tensor& frames) const {
  const auto decode = [&](const Tensor& coefficients) {
    const std::vector<Tensor> axes = mean_.addmm(basis_, coefficients.t()).chunk(3);
    return Point{axes[0], axes[1], axes[2]};
  };
  const Tensor by_sample = frames.t().contiguous();
  const auto triple = [&](int64_t at) { return Point{by_sample[at], by_sample[at + 1], by_sample[at + 2]}; };
  const auto matrix = [&](int64_t at) { return Mat3<Tensor>{{triple(at), triple(at + 3), triple(at + 6)}}; };
  const Point x = decode(current);
  const Point lag = x - (times(matrix(9), decode(last)) + times(matrix(18), decode(before)) + triple(36));
  Tensor total = (masses_ / 2 * dot(lag, lag)).sum(0);
  const auto add = [&](const Table& table, const auto& energies) {
    if (!table.corners.empty())
      total = total + energies(edges_from_first(x, table.corners), table.values).sum(0);
  };
  add(tets_, stvk);
  add(triangles_, stvk);
  add(hinges_, hinge);
  add(stretches_, stretch);
  add(bends_, bend);
  return total;
}

}  // namespace lissom
