#include "training/networks/coarse_cells.h"

#include <ATen/ops/linalg_solve.h>

namespace lissom {

CoarseCells::CoarseCells(const CoarseStart& start, double stiffest, std::optional<CoarseDevice> device)
    : device_(std::move(device)),
      body_(start.body),
      stiffest_(stiffest),
      edges_(tensor_of(start.edges)),
      laws_(tensor_of(start.laws)),
      damping_(tensor_of(start.damping)) {
  const int64_t nodes = damping_.size(0), cells = laws_.size(1);
  reach_ = edges_.narrow(0, 0, nodes).square().mean(1, true).sqrt();
  const Tensor frequency =
      (laws_[kPressure].sum() * reach_.square()).sqrt();  // each node's own, in radians a substep
  damping_scale_ = 0.3 * frequency.clamp_max(1).sqrt();
  const at::Device place = device_ ? device_->device : at::kCPU;
  for (Tensor* constant : {&edges_, &laws_, &damping_, &reach_, &damping_scale_})
    *constant = constant->to(place);
  const auto no_change = [&](at::IntArrayRef shape) {
    return at::zeros(shape, place).set_requires_grad(true);
  };
  node_change_ = no_change({nodes, 3 * cells});
  mean_change_ = no_change({3, 3 * cells});
  law_change_ = no_change(laws_.sizes());
  damping_change_ = no_change({nodes, nodes});
}

Tensor CoarseCells::limiting_factor(const Tensor& matrix, double limit) const {
  const Tensor share = matrix.to(at::kDouble) / limit;
  const Tensor above = share + at::eye(share.size(0), share.options());
  const Tensor below = above.addmm(share, share);
  return (device_ ? device_->solve(below, above) : at::linalg_solve(below, above)).to(at::kFloat);
}

std::vector<Tensor> CoarseCells::weights() const {
  constexpr double kEdgeScale = 0.5;
  constexpr double kMostStiffness = 2.5;  // a substep is unstable from 4 on
  constexpr double kMostDamping = 0.5;
  const int64_t nodes = damping_.size(0);
  const Tensor by_nodes = edges_.narrow(0, 0, nodes).addcmul(reach_, node_change_, kEdgeScale);
  const Tensor mean = edges_.narrow(0, nodes, 3).add(mean_change_, kEdgeScale);
  const Tensor laws = laws_ * law_change_.exp();
  // Ripples that are too quick for a substep get more inertia.
  const Tensor firmness = laws.narrow(0, kEdgeStiffness, 3).add(laws[kPressure], 1.5).flatten();
  const Tensor mobility = limiting_factor(stiffest_ * (by_nodes * firmness).mm(by_nodes.t()), kMostStiffness);
  const Tensor root = damping_.addcmul(damping_scale_, damping_change_);
  const Tensor damping = root.mm(root.t());
  return {at::cat({by_nodes, mean}), laws,
          -at::cat({by_nodes.t().mm(mobility), damping.mm(limiting_factor(damping, kMostDamping))})};
}

CoarseData CoarseCells::data() const {
  const at::NoGradGuard no_grad;
  const std::vector<Tensor> values = weights();
  CoarseData data = body_;
  data.edges = to_vector(values[0]);
  data.laws = to_vector(values[1]);
  data.response = to_vector(values[2]);
  return data;
}

}  // namespace lissom
