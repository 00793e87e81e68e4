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

LISSOM_PLAN_NAMES(ModelName, "nodes", "network")
LISSOM_PLAN_NAMES(RecipeName, "default", "paper")
LISSOM_PLAN_NAMES(TrainedStiffnesses, "five", "any")
LISSOM_PLAN_NAMES(OptimizerKind, "adam", "soap")
LISSOM_PLAN_NAMES(RateCurve, "constant", "warm-up and cosine")
LISSOM_PLAN_NAMES(Encoding, "driver frame", "world axes")
LISSOM_PLAN_NAMES(BasisMetric, "uniform", "mass and stiffness")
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
LISSOM_PLAN_FIELDS(BasisPlan, encoding, metric, vectors, trim, strand_edges)
LISSOM_PLAN_FIELDS(LatentNeed, fewest, most, left_out)
LISSOM_PLAN_FIELDS(AutoencoderPlan, encoder, latent, need, layers, batch, schedule)
LISSOM_PLAN_FIELDS(IntegratorPlan, start, trains, layers, schedule)
LISSOM_PLAN_FIELDS(LossPlan, kind, guidance, membrane, weights, gradient_clip)
LISSOM_PLAN_FIELDS(Practice, frames, from_share, steps_per_rollout)
LISSOM_PLAN_FIELDS(SamplingPlan, batch, noise, noise_kind, practice)
LISSOM_PLAN_FIELDS(RangeMargins, driver, latent, coefficient)
LISSOM_PLAN_FIELDS(NetworkPlan, basis, autoencoder, integrator, loss, sampling, limits)
LISSOM_PLAN_FIELDS(NodeLayoutPlan, nodes, fewest, second_ring, least_rate, most_rate)
LISSOM_PLAN_FIELDS(NodePotentialPlan, firmest_stretch, eddy_viscosity, relaxations, slip_gain, smoothing)
LISSOM_PLAN_FIELDS(ForcePlan, latent, hidden, strongest, familiar_share, dropout, pace)
LISSOM_PLAN_FIELDS(NodeStagePlan, schedule, batch)
LISSOM_PLAN_FIELDS(RolloutPlan, stage, seconds, velocity_seconds, speed_seconds, floor, nudge, clearance,
                   force)
LISSOM_PLAN_FIELDS(NodePlan, layout, potential, first_stage, practice_seconds, rollouts)
LISSOM_PLAN_FIELDS(TrainingPlan, family, recipe, seed, integrator_seed, motion, network, nodes)

#undef LISSOM_PLAN_FIELDS
#undef LISSOM_PLAN_NAMES

std::string plan_json(const TrainingPlan& plan) { return PlanJson(plan).dump(); }

std::string plan_summary(const TrainingPlan& plan) {
  const auto name = [](auto value) { return PlanJson(value).template get<std::string>(); };
  std::vector<std::string> parts{"model " + name(plan.family)};
  Schedule schedule;
  if (plan.nodes) {
    schedule = plan.nodes->last_stage().schedule;
    parts.push_back(fmt::format("loss potential{}, up to {} nodes",
                                plan.nodes->rollouts ? " and then supervised" : "",
                                plan.nodes->layout.nodes));
  } else if (plan.network) {
    const auto& [basis, autoencoder, integrator, loss, sampling, limits] = *plan.network;
    schedule = integrator.schedule;
    parts.push_back(fmt::format("recipe {}, loss {}", name(plan.recipe), name(loss.kind)));
    if (loss.guidance > 0) parts.push_back(fmt::format("guidance {}", loss.guidance));
    parts.push_back(autoencoder.latent
                        ? fmt::format("latent {}", *autoencoder.latent)
                        : fmt::format("latent {} to {}", autoencoder.need.fewest, autoencoder.need.most));
    parts.push_back(
        fmt::format("basis up to {}, layers {}", basis.vectors, fmt::join(integrator.layers, "-")));
  }
  parts.push_back(schedule.seconds ? fmt::format("{:.4g} s", *schedule.seconds)
                                   : fmt::format("{} steps", schedule.steps));
  return fmt::format("{} at a batch of {}", fmt::join(parts, ", "), plan.batch());
}

}  // namespace lissom
