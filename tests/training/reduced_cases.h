#pragma once

#include "host/driver/driver_rows.h"
#include "host/motion/generate.h"
#include "host/sim/simulator.h"
#include "tests/support/bodies.h"
#include "training/potential/potential.h"
#include "training/subspace/pca.h"

namespace lissom {

/// Fills in `take.frames`, which must have its size already.
void simulate_into(Take& take, const Body& body, const SimulationSettings& settings);

/// A body, a subspace from its own simulation, and a batch of disturbed steps in it.
struct ReducedCase {
  ReducedCase(MeshKind kind, Encoding encoding, int samples)
      : ReducedCase(small_specimen(kind).body, encoding, samples) {}
  ReducedCase(Body simulated, Encoding encoding, int samples);

  struct Result {
    Eigen::VectorXf energy;
    RowMatrix gradient;
  };
  Result evaluate(const Potential& potential) const;
  PotentialBatch batch() const;

  /// The scaled incremental potential in double precision, written from its definition in world space.
  double reference(int sample, const Eigen::VectorXd& coefficients) const;
  /// Its gradient by central differences.
  Eigen::VectorXd reference_gradient(int sample) const;

  Body body;
  SimulationSettings settings = kImplicitEuler;
  Clip poses;
  ControlTrack controls;
  Subspace subspace;
  ReducedBody reduced;
  std::vector<int> frame_of_sample;
  RowMatrix current, last, before, frames;
};

}  // namespace lissom
