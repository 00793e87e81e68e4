#include "deploy/runtime/instance.h"

namespace lissom {
namespace {

/// The frame ends a little after the last substep.
float coasted(const lissom_instance& instance, size_t i) {
  const float* places = instance.state.latents[0].data();
  return places[i] + static_cast<float>(std::max(instance.state.phase, 0.0)) *
                         places[instance.model->node_rest.size() + i];
}

/// The nodes at the last substep, carried to the bind pose. A latent ends with that substep's matrices.
void unposed_nodes(const lissom_instance& instance, float* rows) {
  const lissom_model& model = *instance.model;
  const List<float>& latent = instance.state.latents[0];
  std::copy_n(latent.begin(), model.node_rest.size(), rows);
  model.dynamics->carry(model, rows, latent.data() + latent.size() - model.skeleton.skinning_size(), nullptr);
}

void move_towards(float* rows, const float* ends, float share, size_t size) {
  for (size_t i = 0; i < size; ++i) rows[i] += share * (ends[i] - rows[i]);
}

}  // namespace

// While it glides, the second latent holds the unposed nodes of the last update.

void begin_node_glide(lissom_instance& instance) {
  const size_t size = instance.model->node_rest.size();
  float *start = instance.glide_ends.data(), *last = instance.state.latents[1].data();
  unposed_nodes(instance, last);
  if (instance.glide.is_on()) {
    move_towards(start, instance.glide.aimed ? start + size : last, instance.glide.share(), size);
  } else {
    std::copy_n(last, size, start);
  }
}

void aim_node_glide(lissom_instance& instance, double seconds_ahead) {
  const size_t size = instance.model->node_rest.size();
  float* aim = &instance.glide_ends[size];
  unposed_nodes(instance, aim);
  const double since_last = std::max(instance.state.frame_dt, instance.model->tick());
  move_towards(aim, instance.state.latents[1].data(), static_cast<float>(-seconds_ahead / since_last), size);
}

void show_nodes(const lissom_instance& instance, const List<float>& origin, NodeRows& shown) {
  const lissom_model& model = *instance.model;
  const size_t size = model.node_rest.size();
  if (const Glide& glide = instance.glide; glide.is_on()) {
    std::copy_n(instance.glide_ends.begin(), size, shown.begin());
    if (glide.aimed) move_towards(shown.data(), &instance.glide_ends[size], glide.share(), size);
    model.dynamics->carry(model, shown.data(), nullptr, instance.matrices.data());
    for (size_t i = 0; !glide.aimed && i < size; ++i)
      shown[i] += glide.share() * (coasted(instance, i) - shown[i]);
  } else {
    for (size_t i = 0; i < size; ++i) shown[i] = coasted(instance, i);
  }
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
