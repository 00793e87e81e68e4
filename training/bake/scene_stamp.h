#pragma once

// Ties a model to the scene that it was trained for. Motion and training keys are no part of that.

#include "deploy/format/model_data.h"
#include "training/eval/quality.h"

namespace lissom {

/// For ModelData::scene_stamp. Values are rounded first, so that another machine's arithmetic gives the same
/// stamp.
std::vector<uint32_t> scene_stamp(const Scene& scene, const Body& body);

/// Whether the model has those vertices of the body, and the scene's time step. If not, nothing can show it
/// on this mesh.
bool model_fits_mesh(const ModelData& model, const Scene& scene, const Body& body, Vertices vertices);

/// What the model was trained for that the scene does not have, such as "another material". A model without a
/// stamp is compared by what it holds: its mesh, attachment, step, gravity and controls.
std::vector<std::string> scene_differences(const ModelData& model, const Scene& scene, const Body& body,
                                           Vertices vertices);

/// Where the scene leaves the step to Lissom, a stored model keeps the one that it was trained at.
void adopt_step(const ModelData& model, Scene& scene);

}  // namespace lissom
