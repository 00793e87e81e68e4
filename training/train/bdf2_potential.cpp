#include "training/train/bdf2_potential.h"

#include "training/networks/latent_model.h"
#include "training/train/device_potential.h"

namespace lissom {

Bdf2Potential::Bdf2Potential(const Body& body, const Subspace& subspace, double step,
                             const Hardware& hardware)
    : step_(kBdf2Share * step),
      damping_(tensor_of(reduce_damping(body, subspace)).to(device_at(hardware.cuda_index()))) {
  ReducedBody reduced = reduce_body(body, subspace, step_);
  for (VertexTerms& vertex : reduced.vertices) vertex.mass /= 2;
  halves_[0] = full_space_potential_on(hardware, reduced);
  reduced.elements = {};
  for (VertexTerms& vertex : reduced.vertices) vertex.contact = 0;
  for (LinkTerms& link : reduced.links) link.stiffness = 0;
  halves_[1] = full_space_potential_on(hardware, reduced);
}

PotentialValue Bdf2Potential::operator()(const Tensor& current, const std::vector<Tensor>& history,
                                         const Tensor& drivers, const std::vector<Tensor>& skinning) const {
  const Tensor moved = current - (4 * history[0] - history[1]) / 3;  // the velocity times step_
  const Tensor resistance = step_ * (moved.mm(damping_) + damping_of(drivers) * moved);
  PotentialValue sum{.energy = 0.5 * (moved * resistance).sum(1), .gradient = resistance.detach()};
  for (size_t i = 0; i < halves_.size(); ++i) {
    const PotentialValue half = incremental_potential(
        *halves_[i], current, history[2 * i], history[2 * i + 1], bdf2_frames_of(drivers, i),
        skinning.empty() ? Tensor() : at::cat({skinning[0], skinning[2 * i + 1], skinning[2 * i + 2]}, 1));
    sum = {.energy = sum.energy + half.energy, .gradient = sum.gradient + half.gradient};
  }
  return sum;
}

}  // namespace lissom
