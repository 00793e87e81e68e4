#pragma once

#include "deploy/format/model_data.h"
#include "host/body/body.h"

namespace lissom {

struct Schedule {
  int steps = 0;
  std::optional<double> seconds;  // if set, train for this long instead
  double rate = 0;
  bool anneal = false;        // warm-up and cosine decay
  bool precondition = false;  // SOAP rather than Adam
};

/// Every choice the trainer makes. The paper's method and the default are two sets of these values.
struct Recipe {
  Encoding encoding = Encoding::kDriverFrame;
  /// The paper's autoencoder: a deep encoder, batch norm and trained outer layers. Otherwise the latent is
  /// the leading PCA coordinates, and the decoder predicts the others.
  bool learned_encoder = false;
  std::optional<int> latent;  // empty: as many as the training frames need
  int basis = 0;
  bool trim_basis = false;   // use fewer vectors if the training frames need fewer
  bool stiff_basis = false;  // choose the basis under the elastic Hessian as well as the mass
  std::vector<int> decoder_layers;
  std::vector<int> integrator_layers;
  Schedule autoencoder;
  Schedule integrator;
  int batch = 0;
  Loss loss = Loss::kPotential;
  double noise = 0;     // on half of each batch, as a share of the latent's deviation
  double guidance = 0;  // weight of the distance to the simulated next frame, where there is one
  bool balancing = false;
  bool linear_start = false;     // the integrator begins as a least-squares step
  bool restore_edges = false;    // see find_links()
  bool soften_membrane = false;  // see with_softened_membrane()
  bool tune_decoder = false;     // the potential trains the decoder too
  bool clip_gradients = false;
  bool practice = false;  // also learn from the model's own rollouts on unsimulated motion
  bool limits = false;    // the runtime holds inputs and state to the trained range
};

Recipe resolve_recipe(const TrainSettings& settings, const Body& body, size_t training_frames);

}  // namespace lissom
