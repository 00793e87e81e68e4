#include "training/plan/plan.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <sstream>

namespace lissom {
namespace {

using PlanJson = nlohmann::ordered_json;

template <class Value>
void put_field(PlanJson& json, const std::string& name, const Value& value) {
  json[name] = value;
}

template <class Value>
void put_field(PlanJson& json, const std::string& name, const std::optional<Value>& value) {
  if (value) json[name] = *value;
}

/// `names` are the values' own, with commas between.
template <class... Values>
void put_fields(PlanJson& json, const char* names, const Values&... values) {
  std::istringstream list(names);
  std::string name;
  ((std::getline(list >> std::ws, name, ','), put_field(json, name, values)), ...);
}

}  // namespace

// A binding must name every field, so one that is added to the plan cannot be left out of its hash.
#define LISSOM_PLAN_FIELDS(Part, ...)                     \
  static void to_json(PlanJson& json, const Part& part) { \
    const auto& [__VA_ARGS__] = part;                     \
    put_fields(json, #__VA_ARGS__, __VA_ARGS__);          \
  }

// In the enumerators' order.
#define LISSOM_PLAN_NAMES(Enum, ...)                               \
  static void to_json(PlanJson& json, Enum value) {                \
    json = std::array{__VA_ARGS__}.at(static_cast<size_t>(value)); \
  }

LISSOM_PLAN_NAMES(ModelFamily, "network", "strands", "coarse body", "skeleton", "nodes")
LISSOM_PLAN_NAMES(RecipeName, "default", "paper")
LISSOM_PLAN_NAMES(TrainedStiffnesses, "five", "any")
LISSOM_PLAN_NAMES(OptimizerKind, "adam", "soap")
LISSOM_PLAN_NAMES(RateCurve, "constant", "warm-up and cosine")
LISSOM_PLAN_NAMES(Encoding, "driver frame", "world axes")
LISSOM_PLAN_NAMES(BasisMetric, "uniform", "mass", "mass and stiffness")
LISSOM_PLAN_NAMES(StrandEdges, "decoded", "restored to length")
LISSOM_PLAN_NAMES(Encoder, "leading coordinates", "learned")
LISSOM_PLAN_NAMES(NetworkStart, "random", "least squares")
LISSOM_PLAN_NAMES(TrainedNetworks, "integrator", "integrator and decoder")
LISSOM_PLAN_NAMES(Loss, "potential", "supervised", "both")
LISSOM_PLAN_NAMES(Membrane, "true", "softened against locking")
LISSOM_PLAN_NAMES(SampleWeights, "equal", "inverse speed")
LISSOM_PLAN_NAMES(NoiseKind, "on half of the batch", "on a copy of the batch")

LISSOM_PLAN_FIELDS(MotionNeeds, seconds, varies_clips, stiffnesses)
LISSOM_PLAN_FIELDS(Schedule, steps, seconds, rate, curve, optimizer, weight_decay, validation_slack,
                   clips_spikes)
LISSOM_PLAN_FIELDS(BasisTrim, fewest, left_out)
LISSOM_PLAN_FIELDS(BasisPlan, encoding, metric, vectors, trim, strand_edges, most_frames)
LISSOM_PLAN_FIELDS(LatentNeed, fewest, most, left_out)
LISSOM_PLAN_FIELDS(AutoencoderPlan, encoder, latent, need, layers, batch, schedule, polish)
LISSOM_PLAN_FIELDS(IntegratorPlan, order, start, trains, layers, schedule)
LISSOM_PLAN_FIELDS(RolloutPlan, first_seconds, last_seconds, most_steps, velocity_seconds, speed_seconds,
                   floor, noise, potential_weight)
LISSOM_PLAN_FIELDS(LossPlan, kind, guidance, membrane, weights, gradient_clip, rollouts)
LISSOM_PLAN_FIELDS(Practice, frames, from_share, steps_per_rollout)
LISSOM_PLAN_FIELDS(SamplingPlan, batch, noise, noise_kind, practice)
LISSOM_PLAN_FIELDS(RangeMargins, driver, latent, coefficient)
LISSOM_PLAN_FIELDS(CoarsePlan, nodes, cells, least_substep_rate, strain_length)
LISSOM_PLAN_FIELDS(NodeLayoutPlan, nodes, second_ring, least_rate, most_rate)
LISSOM_PLAN_FIELDS(NodePotentialPlan, firmest_stretch, eddy_viscosity, relaxations, slip_gain, smoothing)
LISSOM_PLAN_FIELDS(ForcePlan, latent, hidden, strongest, familiar_share, dropout, pace)
LISSOM_PLAN_FIELDS(NodePlan, layout, potential, first_stage, first_batch, practice_seconds, follows_takes,
                   nudge, force)
LISSOM_PLAN_FIELDS(TrainingPlan, family, recipe, seed, integrator_seed, motion, basis, autoencoder,
                   integrator, loss, sampling, limits, strands, coarse, nodes)

#undef LISSOM_PLAN_FIELDS
#undef LISSOM_PLAN_NAMES

std::string plan_json(const TrainingPlan& plan) { return PlanJson(plan).dump(); }

std::string plan_summary(const TrainingPlan& plan) {
  const auto name = [](auto value) { return PlanJson(value).template get<std::string>(); };
  const auto& [order, start, trains, layers, schedule] = plan.integrator;
  std::vector<std::string> parts{"model " + name(plan.family), "recipe " + name(plan.recipe),
                                 fmt::format("order {}", order), "loss " + name(plan.loss.kind)};
  if (plan.loss.guidance > 0) parts.push_back(fmt::format("guidance {}", plan.loss.guidance));
  if (plan.nodes) {
    if (plan.nodes->follows_takes) parts.back() = "loss potential and then supervised";
    parts.push_back(fmt::format("up to {} nodes", plan.nodes->layout.nodes));
  } else if (plan.coarse) {
    parts.push_back(fmt::format("up to {} nodes and {} cells", plan.coarse->nodes, plan.coarse->cells));
  } else if (plan.strands) {
    parts.push_back(fmt::format("{} to {} nodes a strand", plan.strands->fewest, plan.strands->most));
  } else if (const auto& [fewest, most, left_out] = plan.autoencoder.need; !plan.autoencoder.latent) {
    parts.push_back(fmt::format("latent {} to {}", fewest, most));
  } else {
    parts.push_back(fmt::format("latent {}", *plan.autoencoder.latent));
  }
  if (!plan.strands && !plan.nodes) parts.push_back(fmt::format("basis up to {}", plan.basis.vectors));
  if (!layers.empty()) parts.push_back(fmt::format("layers {}", fmt::join(layers, "-")));
  parts.push_back(schedule.seconds ? fmt::format("{:.4g} s", *schedule.seconds)
                                   : fmt::format("{} steps", schedule.steps));
  return fmt::format("{} at a batch of {}", fmt::join(parts, ", "), plan.sampling.batch);
}

}  // namespace lissom
