#pragma once

#include "datasets/motion_plan.h"
#include "deploy/format/model_data.h"
#include "host/body/body.h"
#include "host/energy/rigging.h"
#include "training/bones/decomposition.h"

namespace lissom {

/// The user's vertices as an engine skins them to a model's bones, in the driver's frame.
struct BoneSkin {
  Points rest;
  BoneWeights weights;
  Rigging others;  // what is left on the character's joints

  /// The part of each vertex that no bone moves.
  Points unboned(const SkinningMatrices& matrices) const;
};

/// The driver's joints that are the part's own, parents first. Empty unless they carry every free vertex.
std::vector<int> own_bones(const Body& body);
BoneSkin own_bone_skin(const Body& body);
/// A vertex without `weights` keeps the character's.
BoneSkin generated_bone_skin(const Body& body, Points rest, BoneWeights weights);
/// The generated one if an exported model has it.
BoneSkin bone_skin_of(const ModelData& model, const Body& body);

/// The user's vertices at a weight of 0 in the bind pose, which generated bones and morph targets start from.
Points settled_vertices(const ModelData& model);

/// The RMS distance of the skin's vertices from the model's own, over the size of the latter's motion.
double measure_bone_error(const ModelData& model, const BoneSkin& skin, const Takes& takes);

}  // namespace lissom
