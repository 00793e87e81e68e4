#pragma once

// The whole character as a GLB, with a part that an engine deforms on the GPU. All throw InputError.

#include "datasets/motion_plan.h"
#include "deploy/format/model_data.h"
#include "host/body/body.h"
#include "host/outfit/outfit.h"
#include "tools/export/character_glb.h"
#include "tools/export/performance.h"

namespace lissom {

struct WornPart {
  const Scene& scene;
  const Outfit& outfit;
  const Body& body;
};

enum class Deformer : uint8_t { kMorphTargets, kBones };

/// With its own clips, for lissom_decode_coefficients() or lissom_decode_bones() to drive.
CharacterGlb playable_character(const WornPart& part, const ModelData& model, Deformer deformer);

/// With the model's motion baked into those clips. Each has the take of its Performance::played(). Returns
/// how many frames were held to the trained range.
size_t write_played_character(const std::filesystem::path& path, const WornPart& part, const ModelData& model,
                              Deformer deformer, const std::vector<Performance>& clips, const Takes& takes);

/// The same from takes whose frames hold the user's vertices. Returns the share of the motion that the morph
/// targets leave out.
double write_recorded_character(const std::filesystem::path& path, const WornPart& part,
                                const std::vector<Performance>& clips, const Takes& takes);

}  // namespace lissom
