#pragma once

#include "training/potential/reduced_inertia.h"

namespace lissom {

/// The paper's springs on the attached vertices, for a back end that decodes no others.
class BoundaryPenalty {
 public:
  explicit BoundaryPenalty(const ReducedBody& body);

  /// Adds to the step's energy and gradient.
  void add(TileStep& step) const;

 private:
  BoundaryPenalty(const ReducedBody& body, const std::vector<int>& coordinates);

  std::vector<VertexTerms> vertices_;
  PanelMatrix expand_;  // of [1, coefficients]
  PanelMatrix project_;
};

}  // namespace lissom
