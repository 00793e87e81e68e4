#include "tools/export/flipbook.h"

namespace lissom {

Pca make_flipbook(Frames frames, int most) {
  constexpr double kLeftOut = 0.003;
  const Eigen::Index rows = frames.rows();
  if ((frames.colwise() - frames.col(0)).cwiseAbs().maxCoeff() < 1e-7F)
    return {.mean = frames.col(0),
            .basis = RowMatrix::Zero(rows, 1),
            .coefficients = RowMatrix::Zero(frames.cols(), 1),
            .variance = 0};
  Pca pca = principal_components(std::move(frames),
                                 Eigen::VectorXf::Constant(rows, 3 / static_cast<float>(rows)), {}, most);
  pca.keep(pca.fewest_vectors(1, most, kLeftOut));
  return pca;
}

BlendShapes::BlendShapes(const Pca& book) : weights(2 * book.basis.cols(), book.coefficients.rows()) {
  for (int i = 0; i < weights.rows(); ++i) {
    const float sign = i % 2 == 0 ? 1 : -1;
    const Eigen::VectorXf amounts = (sign * book.coefficients.col(i / 2)).cwiseMax(0);
    const float reach = std::max(amounts.maxCoeff(), 1e-12F);
    offsets.emplace_back(sign * reach * book.basis.col(i / 2));
    weights.row(i) = amounts / reach;
  }
}

}  // namespace lissom
