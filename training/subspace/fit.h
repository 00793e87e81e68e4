#pragma once

#include <Eigen/SparseCore>

#include "training/recipe/recipe.h"
#include "training/subspace/pca.h"

namespace lissom {

/// Fills in `subspace` from the takes, and returns the analysis that gave it.
Pca fit_subspace(const BasisRecipe& recipe, const Body& body, const Takes& takes, double step,
                 Subspace& subspace, const CommonValues& common);

}  // namespace lissom
