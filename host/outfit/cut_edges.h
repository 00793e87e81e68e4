#pragma once

#include "host/outfit/outfit.h"

namespace lissom {

/// A hole where the body was deleted, which the part hides in the bind pose.
struct CutEdge {
  std::vector<int> vertices;  // the wearer's, up to 16 around it
  Points normals;             // of the skin at those
};

/// A place is hidden if a ray along the skin's normal meets the part. A hem with a limb inside it is no hole.
std::vector<CutEdge> hidden_cut_edges(const Outfit& outfit);

/// Whether `played` shows a place on one of them that `animated` hides. Both are the part's vertices in that
/// pose, in the frame of the joint that it hangs on.
bool shows_cut_edge(const Outfit& outfit, const std::vector<CutEdge>& edges, const SkeletonPose& pose,
                    const Points& animated, const Points& played);

}  // namespace lissom
