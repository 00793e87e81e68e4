#include "training/potential/boundary_penalty.h"
#include "training/potential/potential.h"
#include "training/potential/quartic.h"
#include "training/potential/tiled_potential.h"

namespace lissom {
namespace {

class QuarticPotential : public TiledPotential {
 public:
  QuarticPotential(const ReducedBody& body, const std::vector<Eigen::MatrixXd>& blocks, double scale)
      : TiledPotential(body.size), pairs_{body.size + 1}, inertia_(body), penalty_(body) {
    for (const Eigen::MatrixXd& block : blocks) {
      const auto rows = static_cast<int>(block.rows());
      const auto columns = static_cast<int>(block.cols());
      forward_.emplace_back(rows, columns, [&](int i, int j) { return scale * block(i, j); });
      backward_.emplace_back(columns, rows, [&](int i, int j) { return scale * block(j, i); });
    }
  }

  const char* name() const override { return "reduced quartic CPU"; }

 private:
  template <class Visit>
  void for_each_pair(const Visit& visit) const {
    for (int p = 0; p < kTilePacks; ++p) {
      for (int k = 0, index = 0; k < pairs_.size; ++k) {
        for (int l = k; l < pairs_.size; ++l) visit(p, index++, k, l);
      }
    }
  }

  /// Block j contributes left . (block products), where left[i] = u[i] u[j].
  void add_tile(TileStep& step) const override {
    thread_local Tile products, by_products, left, by_left;
    for (Tile* tile : {&left, &by_left}) tile->resize(pairs_.size);
    for (Tile* tile : {&products, &by_products}) tile->resize(pairs_.count());
    const Tile& u = step.current;
    for_each_pair([&](int p, int index, int k, int l) {
      products.pack(p)[index] = u.pack(p)[k] * u.pack(p)[l];
      by_products.pack(p)[index] = 0.0F;
    });
    for (int j = 0; j < pairs_.size; ++j) {
      forward_[j].multiply(products, by_left, pairs_.first(j));
      for (int p = 0; p < kTilePacks; ++p) {
        const Pack u_j = u.pack(p)[j];
        Pack by_j = 0.0F;
        for (int i = 0; i <= j; ++i) {
          left.pack(p)[i] = u.pack(p)[i] * u_j;
          step.gradient.pack(p)[i] += u_j * by_left.pack(p)[i];
          by_j += u.pack(p)[i] * by_left.pack(p)[i];
        }
        step.gradient.pack(p)[j] += by_j;
        *step.energy.pack(p) += u_j * by_j;
      }
      backward_[j].multiply_add(left, by_products, 0, pairs_.first(j));
    }
    for_each_pair([&](int p, int index, int k, int l) {
      step.gradient.pack(p)[k] += by_products.pack(p)[index] * u.pack(p)[l];
      step.gradient.pack(p)[l] += by_products.pack(p)[index] * u.pack(p)[k];
    });
    for (int p = 0; p < kTilePacks; ++p) {
      *step.energy.pack(p) *= step.frame(p).stiffness;
      for (int k = 0; k < pairs_.size; ++k) step.gradient.pack(p)[k] *= step.frame(p).stiffness;
    }
    inertia_.add(step);
    penalty_.add(step);
  }

  Pairs pairs_;
  ReducedInertia inertia_;
  BoundaryPenalty penalty_;
  std::vector<PanelMatrix> forward_;
  std::vector<PanelMatrix> backward_;
};

}  // namespace

std::unique_ptr<Potential> make_quartic_potential(const Body& body, const Subspace& subspace, double step) {
  return std::make_unique<QuarticPotential>(reduce_body(body, subspace, step), stvk_quartic(body, subspace),
                                            step * step / body.masses.sum());
}

}  // namespace lissom
