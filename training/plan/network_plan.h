#pragma once

#include "deploy/format/model_data.h"
#include "host/scene/train_settings.h"
#include "training/plan/schedule.h"

namespace lissom {

/// What the basis fits the takes under.
enum class BasisMetric { kUniform, kMassAndStiffness };
enum class StrandEdges { kDecoded, kRestoredToLength };

/// Fewer vectors, if the takes need fewer.
struct BasisTrim {
  int fewest = 48;
  double left_out = 4e-4;  // of the motion
};

struct BasisPlan {
  Encoding encoding = Encoding::kDriverFrame;
  BasisMetric metric = BasisMetric::kMassAndStiffness;
  int vectors = 0;
  std::optional<BasisTrim> trim;
  StrandEdges strand_edges = StrandEdges::kRestoredToLength;
};

enum class Encoder {
  kLeadingCoordinates,  // of the basis; the decoder predicts the others
  kLearned,             // the paper's: a deep encoder, batch norm and trained outer layers
};

/// The fewest within the bounds that leave out at most that share of the motion.
struct LatentNeed {
  int fewest = 6;
  int most = 24;
  double left_out = 0.01;
};

struct AutoencoderPlan {
  Encoder encoder = Encoder::kLeadingCoordinates;
  std::optional<int> latent;  // empty: as many as the takes need
  LatentNeed need;
  std::vector<int> layers;
  int batch = 0;
  Schedule schedule;
};

enum class NetworkStart { kRandom, kLeastSquares };
enum class TrainedNetworks { kIntegrator, kIntegratorAndDecoder };

struct IntegratorPlan {
  NetworkStart start = NetworkStart::kLeastSquares;
  TrainedNetworks trains = TrainedNetworks::kIntegratorAndDecoder;
  std::vector<int> layers;
  Schedule schedule;
};

enum class Membrane { kTrue, kSoftenedAgainstLocking };
enum class SampleWeights { kEqual, kInverseSpeed };

struct LossPlan {
  Loss kind = Loss::kPotential;
  double guidance = 0;  // weight of the distance to the simulated next frame, where there is one
  Membrane membrane = Membrane::kSoftenedAgainstLocking;
  SampleWeights weights = SampleWeights::kEqual;
  std::optional<double> gradient_clip;  // of each sample, in medians of the batch
};

enum class NoiseKind {
  kOnHalfOfBatch,  // with a random strength for each sample
  kOnCopyOfBatch,
};

/// Learning from the model's own rollouts, on motion that is never simulated.
struct Practice {
  size_t frames = 60'000;
  double from_share = 0.05;  // of training; earlier rollouts would be far from any real state
  int64_t steps_per_rollout = 200;
};

struct SamplingPlan {
  int batch = 0;
  double noise = 0.1;  // as a share of the latent's deviation
  NoiseKind noise_kind = NoiseKind::kOnHalfOfBatch;
  std::optional<Practice> practice;
};

/// How far past what training covered the runtime lets each value go unsoftened, as a share of that range's
/// width.
struct RangeMargins {
  double driver = 0.05;
  double latent = 0.25;
  double coefficient = 1;
};

struct NetworkPlan {
  BasisPlan basis;
  AutoencoderPlan autoencoder;
  IntegratorPlan integrator;
  LossPlan loss;
  SamplingPlan sampling;
  std::optional<RangeMargins> limits;
};

}  // namespace lissom
