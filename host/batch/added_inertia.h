#pragma once

#include "host/body/damping.h"

namespace lissom {

/// An explicit step is stable only while inertia exceeds step^2 / 4 times stiffness. This is the least
/// inertia that, added to the masses, makes that so: a share of the stiffness of just those elements that are
/// too stiff, made alike in every direction so that it holds however they turn. It resists only their
/// vertices' motion against each other.
class AddedInertia {
 public:
  /// With `implicit_edges`, the stretching of strands is left to solve_strand(). The body needs its
  /// vibration.
  AddedInertia(const Body& body, bool implicit_edges);

  /// The fewest substeps in `step` at which the added inertia is too little to change the slow motion.
  int substeps_in(double step) const;
  VertexMatrix matrix(double substep) const;

 private:
  struct Part {
    std::vector<int> vertices;
    Eigen::MatrixXd stiffness;
    bool bends = false;  // a shell's
    double ringing = 0;  // a bound on the squared frequency around it
  };

  void add_edge(int a, int b, double stiffness);
  /// The share of its stiffness that the part needs as inertia, times step^2 / 4.
  double gain(const Part& part, double substep) const;

  const Body& body_;
  double margin_;
  std::vector<Part> parts_;
};

}  // namespace lissom
