#pragma once

#include "training/subspace/pca.h"

namespace lissom {

/// Frames as a few blend shapes: the fewest, up to `most`, that leave out 0.3% of their motion.
Pca make_flipbook(Frames frames, int most);

/// Many importers hold weights to 0..1, so each vector becomes two shapes, one for each way from the mean.
struct BlendShapes {
  explicit BlendShapes(const Pca& book);

  std::vector<Eigen::VectorXf> offsets;
  Eigen::MatrixXf weights;  // a column per frame
};

}  // namespace lissom
