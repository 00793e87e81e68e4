#include "deploy/runtime/instance.h"

namespace lissom {

void show_nodes(const lissom_instance& instance, const List<float>& origin, NodeRows& shown) {
  const lissom_model& model = *instance.model;
  const size_t size = model.node_rest.size();
  const float* places = instance.state.latents[0].data();
  // The frame ends a little after the last substep.
  const auto onward = static_cast<float>(std::max(instance.state.phase, 0.0));
  for (size_t i = 0; i < size; ++i) shown[i] = places[i] + onward * places[size + i];
  if (const float weight = shown_weight(instance); weight < 1)
    model.settled.fade_towards(shown.data(), 1 - weight, instance.settings.controls.stiffness);
  for (size_t i = 0; i < size; ++i) shown[i] -= origin[i];
}

void load_node_job(const lissom_instance& instance, const PackedShape& shape, NodeRows& shown,
                   ShapeJob& job) {
  show_nodes(instance, instance.model->node_rest, shown);
  job.nodes = shown.data();
  job.scale = shape.node_unit;
  job.mean = shape.mean.data();
  job.matrices = instance.matrices.data();
  job.skin_fade = 1 - shown_weight(instance);
}

void decode_node_coefficients(const lissom_instance& instance, Activations& values) {
  const lissom_model& model = *instance.model;
  NodeRows shown;
  show_nodes(instance, model.settled.usual_latent(), shown);
  std::fill_n(values.begin(), model.morphs.rows, 0.0F);
  const Product product{.input = shown.data(), .output = values.data()};
  model.kernels.multiply_add(model.morphs, &product, 1);
}

}  // namespace lissom
