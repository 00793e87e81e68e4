#pragma once

#include <ATen/ops/randn.h>

#include "deploy/driver/node_step.h"
#include "tests/support/skeleton.h"
#include "tests/support/takes.h"
#include "training/networks/lesson_op.h"
#include "training/networks/node_laws.h"
#include "training/nodes/node_body.h"
#include "training/nodes/node_mesh.h"
#include "training/nodes/node_store.h"
#include "training/train/trainer.h"

namespace lissom {

/// An untrained node model of a small specimen, with every collider and control, and a network of random
/// weights.
struct SmallNodes {
  static constexpr int kSubsteps = 8, kLatent = 3;

  SmallNodes(MeshKind kind, bool skeleton)
      : specimen(with_contact_and_controls(with_default_physics(small_specimen(kind)))) {
    if (skeleton) specimen = on_skeleton(specimen);
    const Body& body = specimen.body;
    seed_libtorch(0, {});
    model.order = 2;
    model.controls = body.controls;
    layout = lay_out_nodes(body, {.nodes = 9, .second_ring = true});
    decoder = fit_node_decoder(body, layout);
    nodes = make_node_body(body, layout, h(), kSubsteps);
    add_node_mesh(body, layout, decoder, {}, h(), nodes);
    nodes.network = {.latent = kLatent,
                     .features = kNodeFeatures,
                     .hidden = 5,
                     .strongest = static_cast<float>(5 * h() * h()),
                     .familiar = 4};
    nodes.basis = to_vector(0.3 * at::randn({3 * layout.free_count, kLatent}));
    nodes.centers.assign(nodes.network.width(0), 0);
    nodes.gains = {3, 3, 3, 300, 300, 300, 3000, 3000, 3000, 30, 30, 30, 1};
    weights = 0.5 * at::randn({nodes.network.weights_at(ForceShape::kLayers)});
  }

  double h() const { return model.step / kSubsteps; }
  NodeLaws laws(at::Device device = at::kCPU) const {
    return {specimen.body, nodes, guess_laws(specimen.body, layout, nodes, h()), layout.spacing, h(), device};
  }
  /// Not simulated. It sways and turns under changing controls.
  Take sway(size_t frames) const {
    Take take;
    for (size_t i = 0; i < frames; ++i) {
      const double t = model.step * static_cast<double>(i), swing = 1 - std::cos(9 * t);
      take.poses.emplace_back(
          Pose{{0.04 * swing, 0, -0.05 * swing}, from_rotation_vector({0.1 * swing, 0.3 * swing, 0})});
      take.controls.push_back({1 + 0.4 * swing, 2 * swing, {swing, 0, 0}});
    }
    if (specimen.body.rigging) take.poses = with_joints(take.poses, 2);
    return take;
  }
  /// On a rigid driver.
  ModelData stored(const Tensor& values) const {
    ModelData data = model;
    store_nodes(nodes, data);
    store_decoder(specimen.body, decoder, data);
    store_laws(nodes, to_vector(at::cat({values, weights})), data);
    return data;
  }

  Specimen specimen;
  ModelData model;
  NodeLayout layout;
  NodeDecoder decoder;
  NodeBody nodes;
  Tensor weights;
};

/// Adds noise of that deviation to each parameter. It is drawn on the CPU, so that all devices get the same.
inline void scatter_parameters(const NodeLaws& laws, double deviation, int seed) {
  const at::NoGradGuard no_grad;
  seed_libtorch(seed, {});
  for (const Tensor& parameter : laws.parameters())
    parameter.add_(at::randn(parameter.sizes()).to(parameter.device()), deviation);
}

}  // namespace lissom
