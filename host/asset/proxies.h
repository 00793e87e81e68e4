#pragma once

// The ways to turn a user's mesh into a proxy mesh that can be simulated.

#include "host/asset/embedding.h"
#include "host/mesh/mesh.h"

namespace lissom {

/// For each vertex, the lowest one of a tet or triangle that it coincides with, to a millionth of the mesh's
/// size.
std::vector<int> find_twins(const Mesh& mesh);

/// The mesh without what is harmless to its owner but not to a simulator: seam duplicates if `weld`, doubled
/// and collapsed faces, segments of no length and higher-order nodes. The proxy's notes say what was found.
Proxy repair(Mesh mesh, bool weld);

/// Fills the surface, or that of a solid, with tets on at most `budget` vertices, and embeds it in them. A
/// separate part with none of the `held` vertices would fall, so it gets no tets and rides on the nearest
/// part that has. Empty if no mesh fits the budget.
std::optional<Proxy> tetrahedralize(const Mesh& surface, const std::vector<bool>& held, int budget);

/// Replaces a repaired sheet by even triangles on at most `budget` of its vertices, and embeds the user's
/// mesh in them. The user's `held` vertices ride with the driver. Empty if so few vertices leave no triangle.
std::optional<Proxy> simplify_cloth(const Proxy& fine, const std::vector<bool>& held, int budget);

/// Of its size. A closed shape whose mean thickness is less is cloth.
inline constexpr double kThinSheet = 0.02;

/// Cloth is often modelled with a front, a back and a rim between them, which would part like a pillowcase.
/// These are a welded mesh's triangles without each back and rim, or all of them if it is not made so.
std::vector<Face> one_side_of(const Mesh& mesh);

/// A character's cloth is made to be drawn, not simulated. This keeps one side of a `repaired` mesh, and
/// divides the triangles of each piece that is too coarse to fold, while the budget of vertices lasts.
Proxy fit_worn_cloth(Proxy repaired, int budget);

/// Picks strands that are spread over the groom and resamples them evenly, on at most `budget` vertices in
/// all. Every strand then follows the three that it most resembles and keeps its segment lengths. Its `held`
/// vertices ride with the driver. Empty if no strand is long and smooth enough to guide.
std::optional<Proxy> choose_guides(const Mesh& groom, const std::vector<bool>& held, int budget);

}  // namespace lissom
