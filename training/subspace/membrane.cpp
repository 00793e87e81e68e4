#include "training/subspace/fit.h"

namespace lissom {

Body with_softened_membrane(Body body, const Subspace& subspace, const Takes& takes) {
  constexpr int kFrameStride = 10;
  constexpr double kTolerableExcess = 4;
  if (body.elements.of<StvkTriangle<double>>().empty()) return body;
  const auto membrane_energy = [&](const Eigen::VectorXf& shape) {
    const Eigen::VectorXd positions = shape.cast<double>();
    Eigen::VectorXd unused = positions;
    double sum = 0;
    for (const auto& triangle : body.elements.of<StvkTriangle<double>>())
      sum += accumulate(triangle, as_vec3(positions), as_vec3(unused));
    return sum;
  };
  const Eigen::VectorXf weights = mass_shares(body);
  double simulated = 0;
  double projected = 0;
  for (const Take& take : takes) {
    for (Eigen::Index frame = 0; frame < take.frames.cols(); frame += kFrameStride) {
      const Eigen::VectorXf weighted = weights.cwiseProduct(take.frames.col(frame) - subspace.mean);
      simulated += membrane_energy(take.frames.col(frame));
      projected += membrane_energy(subspace.mean + subspace.basis * (subspace.basis.transpose() * weighted));
    }
  }
  if (projected <= kTolerableExcess * simulated) return body;
  // The full ratio overshoots, because training finds shapes with less stretch than the projection has.
  const double share = std::max(0.1, std::sqrt(simulated / projected));
  for (auto& triangle : body.elements.of<StvkTriangle<double>>()) triangle.stiffen(share);
  return body;
}

}  // namespace lissom
