#pragma once

#include "host/outfit/skinned_mesh.h"
#include "host/rig/skeleton.h"
#include "host/scene/scene.h"

namespace lissom {

/// Moves a garment's vertices out of the wearer, with a note. Throws InputError if it is nowhere near.
void put_on(const Scene& scene, const SkinnedMesh& wearer, const Skeleton& skeleton, Mesh& garment);

/// A held vertex takes the weights of the nearest point of the wearer. The others' are smoothed over the
/// garment, so that a skirt is not torn between two legs.
SkinWeights transfer_weights(const SkinnedMesh& wearer, const Skeleton& skeleton, const Mesh& garment,
                             const std::vector<bool>& held);

/// Each point takes the weights of the nearest point of `source`: of a triangle, or else of a vertex.
SkinWeights nearest_weights(const SkinnedMesh& source, const Points& points,
                            const std::function<bool(int triangle)>& accepts = {});

}  // namespace lissom
