#include "host/parallel.h"
#include "training/potential/potential.h"
#include "training/potential/quartic.h"
#include "training/potential/tile.h"

namespace lissom {
namespace {

class QuarticPotential : public Potential {
 public:
  QuarticPotential(const std::vector<Eigen::MatrixXd>& blocks, double scale, const RowMatrix& moments)
      : Potential(static_cast<int>(moments.rows())),
        pairs_{size() + 1},
        moments_(size(), static_cast<int>(moments.cols()), moments) {
    for (const Eigen::MatrixXd& block : blocks) {
      const auto rows = static_cast<int>(block.rows());
      const auto columns = static_cast<int>(block.cols());
      forward_.emplace_back(rows, columns, [&](int i, int j) { return scale * block(i, j); });
      backward_.emplace_back(columns, rows, [&](int i, int j) { return scale * block(j, i); });
    }
  }

  void evaluate(const PotentialBatch& batch) const override {
    parallel_for((batch.samples + kTileSamples - 1) / kTileSamples,
                 [&](size_t tile) { evaluate_tile(batch, static_cast<int>(tile) * kTileSamples); });
  }

  const char* name() const override { return "reduced quartic CPU"; }

 private:
  /// Row 0 of `u` and `gradient` is the constant term.
  struct Scratch {
    Tile u, last, before, frames, terms, gradient, energy;
    Tile products, by_products, left, by_left;
  };

  /// Starts the energy and the gradient.
  void set_inertia(Scratch& s) const {
    s.terms.resize(moment_count(size()));
    for (int p = 0; p < kTilePacks; ++p) {
      const auto& frame = *reinterpret_cast<const StepFrame<Pack>*>(s.frames.pack(p));
      Pack* term = s.terms.pack(p);
      for (int k = 0; k < 9; ++k) {
        const float identity = k % 4 == 0 ? 1 : 0;
        const Pack to_last = reinterpret_cast<const Pack*>(&frame.last)[k] - 2 * identity;
        const Pack to_before = reinterpret_cast<const Pack*>(&frame.before)[k] + identity;
        *term++ = to_last + to_before;
        for (int i = 0; i < size(); ++i)
          *term++ = to_last * s.last.pack(p)[i] + to_before * s.before.pack(p)[i];
      }
      *reinterpret_cast<Vec3<Pack>*>(term) = frame.shift;
    }
    moments_.multiply(s.terms, s.gradient, 0, 1);
    for (int p = 0; p < kTilePacks; ++p) {
      Pack energy = *s.gradient.pack(p) = 0.0F;
      for (int i = 0; i < size(); ++i) {
        Pack& lag = s.gradient.pack(p)[i + 1];
        lag = s.u.pack(p)[i + 1] - (2.0F * s.last.pack(p)[i] - s.before.pack(p)[i] + lag);
        energy += 0.5F * lag * lag;
      }
      *s.energy.pack(p) = energy;
    }
  }

  template <class Visit>
  void for_each_pair(const Visit& visit) const {
    for (int p = 0; p < kTilePacks; ++p) {
      for (int k = 0, index = 0; k < pairs_.size; ++k) {
        for (int l = k; l < pairs_.size; ++l) visit(p, index++, k, l);
      }
    }
  }

  void add_elasticity(Scratch& s) const {
    for_each_pair([&](int p, int index, int k, int l) {
      s.products.pack(p)[index] = s.u.pack(p)[k] * s.u.pack(p)[l];
      s.by_products.pack(p)[index] = 0.0F;
    });
    for (int j = 0; j < pairs_.size; ++j) {
      forward_[j].multiply(s.products, s.by_left, pairs_.first(j));
      for (int p = 0; p < kTilePacks; ++p) {
        const Pack* u = s.u.pack(p);
        Pack by_j = 0.0F;
        for (int i = 0; i <= j; ++i) {
          s.left.pack(p)[i] = u[i] * u[j];
          s.gradient.pack(p)[i] += u[j] * s.by_left.pack(p)[i];
          by_j += u[i] * s.by_left.pack(p)[i];
        }
        s.gradient.pack(p)[j] += by_j;
        *s.energy.pack(p) += u[j] * by_j;
      }
      backward_[j].multiply_add(s.left, s.by_products, 0, pairs_.first(j));
    }
    for_each_pair([&](int p, int index, int k, int l) {
      s.gradient.pack(p)[k] += s.by_products.pack(p)[index] * s.u.pack(p)[l];
      s.gradient.pack(p)[l] += s.by_products.pack(p)[index] * s.u.pack(p)[k];
    });
  }

  void evaluate_tile(const PotentialBatch& batch, int first) const {
    thread_local Scratch s;
    s.u.load(batch.current, size(), first, batch.samples, 1);
    for (int p = 0; p < kTilePacks; ++p) *s.u.pack(p) = 1.0F;
    s.last.load(batch.last, size(), first, batch.samples);
    s.before.load(batch.before, size(), first, batch.samples);
    s.frames.load(batch.frames, kStepFrameValues, first, batch.samples);
    for (Tile* tile : {&s.gradient, &s.left, &s.by_left, &s.energy}) tile->resize(pairs_.size);
    for (Tile* tile : {&s.products, &s.by_products}) tile->resize(pairs_.count());
    set_inertia(s);
    add_elasticity(s);
    s.gradient.store(batch.gradient, size(), first, batch.samples, 1);
    s.energy.store(batch.energy, 1, first, batch.samples);
  }

  Pairs pairs_;
  PanelMatrix moments_;
  std::vector<PanelMatrix> forward_;
  std::vector<PanelMatrix> backward_;
};

}  // namespace

std::unique_ptr<Potential> make_quartic_potential(const Body& body, const Subspace& subspace, double step) {
  return std::make_unique<QuarticPotential>(stvk_quartic(body, subspace), step * step / body.masses.sum(),
                                            inertia_moments(body, subspace, subspace.size()));
}

}  // namespace lissom
