#pragma once

#include "training/networks/network.h"
#include "training/plan/network_plan.h"
#include "training/subspace/subspace.h"
#include "training/train/stage.h"

namespace lissom {

struct Autoencoder {
  Subspace subspace;
  Network decoder;  // from latent to the subspace's coefficients
  Tensor latents;   // of the training frames
  StageReport report;
};

/// `model` gives the settings and the skeleton.
Autoencoder train_autoencoder(const NetworkPlan& plan, const Body& body, const Takes& takes,
                              const ModelData& model, const TrainingContext& context);

}  // namespace lissom
