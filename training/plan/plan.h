#pragma once

// Every choice that a bake makes about its model, as one part for each job. It is printed, stored in
// training.json, and hashed whole.

#include "datasets/motion_plan.h"
#include "deploy/format/model_data.h"
#include "training/plan/family.h"
#include "training/plan/node_plan.h"

namespace lissom {

enum class OptimizerKind { kAdam, kSoap };
enum class RateCurve { kConstant, kWarmUpAndCosine };

struct Schedule {
  int steps = 0;
  std::optional<double> seconds;  // if set, train for this long instead
  double rate = 0;
  RateCurve curve = RateCurve::kWarmUpAndCosine;
  OptimizerKind optimizer = OptimizerKind::kSoap;
  double weight_decay = 0;  // of the matrices under SOAP, for each unit of rate
  /// A later validation wins unless it is this many times the one that is kept. Chaos makes a score noisy.
  double validation_slack = 1;
  bool clips_spikes = false;  // in the gradient, which a chaotic rollout gives
};

/// What the basis fits the takes under.
enum class BasisMetric { kUniform, kMass, kMassAndStiffness };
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
  std::optional<size_t> most_frames;  // that it is fitted to, evenly spaced; kDriverFrame only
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
  std::optional<Schedule> polish;  // of the decoder, after the integrator
};

enum class NetworkStart { kRandom, kLeastSquares };
enum class TrainedNetworks { kIntegrator, kIntegratorAndDecoder };

struct IntegratorPlan {
  int order = 1;  // as in ModelSettings
  NetworkStart start = NetworkStart::kLeastSquares;
  TrainedNetworks trains = TrainedNetworks::kIntegratorAndDecoder;
  std::vector<int> layers;
  Schedule schedule;
};

enum class Membrane { kTrue, kSoftenedAgainstLocking };
enum class SampleWeights { kEqual, kInverseSpeed };

/// Matching the takes over several steps. It is what a second-order model does in place of guidance.
struct RolloutPlan {
  double first_seconds = 0.1;  // they lengthen as training goes on
  double last_seconds = 0.4;
  int64_t most_steps = INT32_MAX;
  /// An error of velocity counts as the distance that it gives in this time.
  double velocity_seconds = 0.05;
  /// Likewise an error of the RMS speed, which keeps chaotic motion from being averaged away.
  double speed_seconds = 0.2;
  /// Of the motion's size. A rollout's error counts by its square below this, and by itself above.
  double floor = 0.02;
  double noise = 0.005;         // on the first latents, as a share of their deviation
  double potential_weight = 1;  // beside the rollouts' 1
};

struct LossPlan {
  Loss kind = Loss::kPotential;
  double guidance = 0;  // weight of the distance to the simulated next frame, where there is one
  Membrane membrane = Membrane::kSoftenedAgainstLocking;
  SampleWeights weights = SampleWeights::kEqual;
  std::optional<double> gradient_clip;  // of each sample, in medians of the batch
  std::optional<RolloutPlan> rollouts;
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

/// A coarse body in place of the integrator's network.
struct CoarsePlan {
  int nodes = 24;  // at most
  int cells = 32;
  double least_substep_rate = 240;  // Hz
  /// Of the object's size. In the nodes' fit, a strain counts as the distance that it gives over this length.
  double strain_length = 0.03;
};

/// The node model. Its second stage, which a draft leaves out, is the plan's integrator.
struct NodePlan {
  NodeLayoutPlan layout;
  NodePotentialPlan potential;
  Schedule first_stage;
  int first_batch = 256;
  double practice_seconds = 300;  // of motion that is never simulated
  bool follows_takes = true;
  /// The share of their distance from the take that the states which rollouts start from lose in a thirtieth
  /// of a second. At 0 they are the model's own.
  double nudge = 0;
  std::optional<ForcePlan> force;
};

struct TrainingPlan {
  ModelFamily family = ModelFamily::kNetwork;
  RecipeName recipe = RecipeName::kDefault;
  int seed = 0;
  std::optional<int> integrator_seed;  // if set, it takes over once the autoencoder is trained
  MotionNeeds motion;
  BasisPlan basis;
  AutoencoderPlan autoencoder;
  IntegratorPlan integrator;
  LossPlan loss;
  SamplingPlan sampling;
  std::optional<RangeMargins> limits;
  /// How many nodes each strand gets, in a model of strands. It has no use for `basis` and `autoencoder`.
  std::optional<LatentNeed> strands;
  std::optional<CoarsePlan> coarse;  // it has no use for `autoencoder`
  std::optional<NodePlan> nodes;     // nor has this, or for `basis`

  bool needs_takes() const { return !nodes || nodes->follows_takes; }
};

/// s of generated training motion under the `verlet` integrator, unless they would not fit in memory.
inline constexpr double kLeastTrainingSeconds = 600;

/// The part of the plan that is needed to make the motion.
MotionNeeds motion_needs(const Scene& scene, const Body& body);

/// `training_frames` are those of the motion that was made for those needs.
TrainingPlan make_plan(const Scene& scene, const Body& body, size_t training_frames);

/// Every field, as compact JSON. One that is empty is left out.
std::string plan_json(const TrainingPlan& plan);

/// One line for people: the model, its loss and its main sizes.
std::string plan_summary(const TrainingPlan& plan);

}  // namespace lissom
