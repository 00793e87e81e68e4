#include "host/parallel.h"
#include "training/potential/potential.h"
#include "training/potential/tile.h"

namespace lissom {
namespace {

class FullSpacePotential : public Potential {
 public:
  explicit FullSpacePotential(ReducedBody body)
      : Potential(body.size),
        body_(std::move(body)),
        coordinates_(static_cast<int>(body_.mean.size())),
        expand_(coordinates_, body_.size + 1,
                [&](int i, int j) { return j == 0 ? body_.mean[i] : basis(i, j - 1); }),
        project_(body_.size, coordinates_, [&](int i, int j) { return basis(j, i); }) {}

  void evaluate(const PotentialBatch& batch) const override {
    parallel_for((batch.samples + kTileSamples - 1) / kTileSamples,
                 [&](size_t tile) { evaluate_tile(batch, static_cast<int>(tile) * kTileSamples); });
  }

  const char* name() const override { return "full-space CPU"; }

 private:
  struct Scratch {
    Tile coefficients, frames, energy;
    Tile shape, last, before;
  };

  float basis(int row, int column) const {
    return body_.basis[static_cast<size_t>(row) * body_.size + column];
  }

  void chain_links(const Vec3<Pack>* edges, Vec3<Pack>* points) const {
    for (const LinkTerms& link : body_.links) {
      points[link.vertex] = points[link.parent] + restored_edge(link, edges[link.vertex]);
    }
  }

  /// Overwrites `last` with the gradient with respect to `shape`, and `before` with the positions.
  __attribute__((flatten)) Pack evaluate_pack(const StepFrame<Pack>& frame, const Vec3<Pack>* shape,
                                              Vec3<Pack>* last, Vec3<Pack>* before) const {
    chain_links(last, last);
    chain_links(before, before);
    Vec3<Pack>* gradient = last;
    Vec3<Pack>* positions = before;
    thread_local std::vector<Vec3<Pack>> chained;
    const Vec3<Pack>* points = shape;
    if (!body_.links.empty()) {
      chained.assign(shape, shape + body_.vertices.size());
      chain_links(shape, chained.data());
      points = chained.data();
    }
    Pack energy = 0.0F;
    for (size_t v = 0; v < body_.vertices.size(); ++v) {
      const Vec3<Pack> x = place(body_.vertices[v], frame, points[v]);
      energy += vertex_energy(body_.vertices[v], frame, x, last[v], before[v], gradient[v]);
      positions[v] = x;
    }
    energy += accumulate_all(body_.elements, positions, gradient);
    for (size_t v = 0; v < body_.vertices.size(); ++v)
      gradient[v] = transpose_times(frame.current, gradient[v]);
    for (auto link = body_.links.rbegin(); link != body_.links.rend(); ++link) {
      gradient[link->parent] = gradient[link->parent] + gradient[link->vertex];
      energy += pull_back_link(*link, shape[link->vertex], gradient[link->vertex]);
    }
    return energy;
  }

  void evaluate_tile(const PotentialBatch& batch, int first) const {
    thread_local Scratch scratch;
    const auto decode = [&](const float* coefficients, Tile& shapes) {
      scratch.coefficients.load(coefficients, body_.size, first, batch.samples, 1);
      for (int p = 0; p < kTilePacks; ++p) *scratch.coefficients.pack(p) = 1.0F;
      shapes.resize(coordinates_);
      expand_.multiply(scratch.coefficients, shapes);
    };
    decode(batch.current, scratch.shape);
    decode(batch.last, scratch.last);
    decode(batch.before, scratch.before);
    scratch.frames.load(batch.frames, kStepFrameValues, first, batch.samples);
    scratch.energy.resize(1);
    for (int p = 0; p < kTilePacks; ++p) {
      *scratch.energy.pack(p) =
          evaluate_pack(*reinterpret_cast<const StepFrame<Pack>*>(scratch.frames.pack(p)),
                        scratch.shape.points(p), scratch.last.points(p), scratch.before.points(p));
    }
    project_.multiply(scratch.last, scratch.coefficients);
    scratch.coefficients.store(batch.gradient, body_.size, first, batch.samples);
    scratch.energy.store(batch.energy, 1, first, batch.samples);
  }

  ReducedBody body_;
  int coordinates_;
  PanelMatrix expand_;  // of [1, coefficients]
  PanelMatrix project_;
};

}  // namespace

std::unique_ptr<Potential> make_full_space_potential(ReducedBody body) {
  return std::make_unique<FullSpacePotential>(std::move(body));
}

}  // namespace lissom
