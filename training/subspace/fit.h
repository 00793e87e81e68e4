#pragma once

#include <Eigen/SparseCore>
#include "training/plan/network_plan.h"
#include "training/subspace/pca.h"
#include "training/subspace/subspace.h"

namespace lissom {

/// Fills in `subspace` from the takes, and returns the analysis that gave it.
Pca fit_subspace(const BasisPlan& plan, const Body& body, const Takes& takes, double step, Subspace& subspace,
                 const CommonValues& common);

/// The body for the loss to use. A basis that cannot hold a shell's wrinkles can only bend it by stretching
/// it, so the true membrane would lock. Where projecting the takes onto the basis multiplies their membrane
/// energy several times, the membrane is softened, by at most ten. The basis must be mass-orthonormal and in
/// the driver's frame.
Body with_softened_membrane(Body body, const Subspace& subspace, const Takes& takes);

}  // namespace lissom
