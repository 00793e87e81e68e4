#include "training/potential/potential.h"
#include "training/potential/tiled_potential.h"

namespace lissom {
namespace {

class FullSpacePotential : public TiledPotential {
 public:
  explicit FullSpacePotential(ReducedBody body)
      : TiledPotential(body.size),
        body_(std::move(body)),
        coordinates_(static_cast<int>(body_.mean.size())),
        expand_(coordinates_, size() + 1,
                [&](int i, int j) { return j == 0 ? body_.mean[i] : basis(i, j - 1); }),
        project_(size(), coordinates_, [&](int i, int j) { return basis(j, i); }) {
    if (!body_.links.empty()) return;
    inertia_.emplace(body_);
    for (VertexTerms& vertex : body_.vertices) vertex.mass = 0;
  }

  const char* name() const override { return "full-space CPU"; }

 private:
  float basis(int row, int column) const { return body_.basis[static_cast<size_t>(row) * size() + column]; }

  void chain_links(Vec3<Pack>* points) const {
    for (const LinkTerms& link : body_.links)
      points[link.vertex] = points[link.parent] + restored_edge(link, points[link.vertex]);
  }

  /// Turns `points` into positions, and overwrites `last` with the gradient with respect to the decoded
  /// shape.
  __attribute__((flatten)) Pack evaluate_pack(const StepFrame<Pack>& frame, Vec3<Pack>* points,
                                              Vec3<Pack>* last, Vec3<Pack>* before) const {
    thread_local std::vector<Vec3<Pack>> edges;
    edges.resize(body_.links.size());
    for (size_t i = 0; i < edges.size(); ++i) edges[i] = points[body_.links[i].vertex];
    for (Vec3<Pack>* shape : {points, last, before}) chain_links(shape);

    Vec3<Pack>* gradient = last;
    const Vec3<Pack> zero{0.0F, 0.0F, 0.0F};
    const ColliderView colliders = body_.colliders.view();
    // The elements add their gradient unscaled, so the others' is divided by the stiffness until they have.
    const Pack compliance = 1.0F / frame.stiffness;
    Pack energy = 0.0F;
    for (size_t v = 0; v < body_.vertices.size(); ++v) {
      const VertexTerms& vertex = body_.vertices[v];
      points[v] = place(vertex, frame, points[v]);
      if (!inertia_) {
        energy += vertex_energy(vertex, frame, points[v], last[v], before[v], gradient[v]);
      } else if (vertex.penalty > 0) {
        energy += vertex_energy(vertex, frame, points[v], zero, zero, gradient[v]);
      } else {
        gradient[v] = zero;
      }
      if (vertex.contact > 0) energy += contact_energy(colliders, vertex.contact, points[v], gradient[v]);
      gradient[v] = compliance * gradient[v];
    }
    energy += frame.stiffness * accumulate_all(body_.elements, points, gradient);
    for (size_t v = 0; v < body_.vertices.size(); ++v)
      gradient[v] = frame.stiffness * transpose_times(frame.current, gradient[v]);
    for (size_t i = edges.size(); i-- > 0;) {
      const LinkTerms& link = body_.links[i];
      gradient[link.parent] = gradient[link.parent] + gradient[link.vertex];
      energy += pull_back_link(link, edges[i], gradient[link.vertex]);
    }
    return energy;
  }

  void add_tile(TileStep& step) const override {
    thread_local Tile shape, last, before;
    for (Tile* tile : {&shape, &last, &before}) tile->resize(coordinates_);
    expand_.multiply(step.current, shape);
    if (inertia_) {
      inertia_->add(step);
    } else {
      expand_.multiply(step.last, last);
      expand_.multiply(step.before, before);
    }
    for (int p = 0; p < kTilePacks; ++p)
      *step.energy.pack(p) += evaluate_pack(step.frame(p), shape.points(p), last.points(p), before.points(p));
    project_.multiply_add(last, step.gradient, 0, 1);
  }

  ReducedBody body_;
  int coordinates_;
  PanelMatrix expand_;  // of [1, coefficients]
  PanelMatrix project_;
  std::optional<ReducedInertia> inertia_;  // if set, it holds the vertices' masses
};

}  // namespace

std::unique_ptr<Potential> make_full_space_potential(ReducedBody body) {
  return std::make_unique<FullSpacePotential>(std::move(body));
}

}  // namespace lissom
