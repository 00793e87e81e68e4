#pragma once

#include <memory>

#include "training/potential/backend.h"
#include "training/subspace/subspace.h"

namespace lissom {

ReducedBody reduce_body(const Body& body, const Subspace& subspace, double step);

/// Visits every element: any body, any subspace.
std::unique_ptr<Potential> make_full_space_potential(ReducedBody body);

/// The exact quartic in the coefficients, whose cost does not depend on the mesh. It needs a body of StVK
/// elements only, with no contact.
std::unique_ptr<Potential> make_quartic_potential(const Body& body, const Subspace& subspace, double step);

/// The quartic where it applies, is the cheaper one, and survives float32 cancellation on `probe`, whose
/// outputs are not touched; otherwise the full-space one.
std::unique_ptr<Potential> make_cpu_potential(const Body& body, const Subspace& subspace, double step,
                                              const PotentialBatch& probe);

}  // namespace lissom
