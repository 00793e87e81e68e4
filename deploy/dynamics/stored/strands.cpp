#include "deploy/dynamics/stored/kinds.h"
#include "deploy/dynamics/stored/node_coasting.h"
#include "deploy/runtime/instance.h"

namespace lissom {
namespace {

struct RankedStrand {
  uint32_t strand;
  uint32_t leader;  // the most similar one of those before it
};

/// Each in turn is the least like all before it, by the traits that the network tells them apart with.
List<RankedStrand> rank_strands(const ModelData& data) {
  const size_t count = data.strands.count, traits = data.strands.trait_count();
  const float* gain = data.integrator.input_gain.data() + data.integrator.inputs() - traits;
  List<RankedStrand> ranks(count);
  for (uint32_t i = 0; i < count; ++i) ranks[i] = {.strand = i, .leader = 0};
  List<float> nearest(count, INFINITY);
  for (auto last = ranks.begin(); ranks.end() - last > 1; ++last) {
    for (RankedStrand& other : std::span(last + 1, ranks.end())) {
      float squares = 0;
      for (size_t i = 0; i < traits; ++i) {
        const float apart =
            data.strands.traits[last->strand * traits + i] - data.strands.traits[other.strand * traits + i];
        squares += apart * apart * gain[i] * gain[i];
      }
      if (!(squares < nearest[other.strand])) continue;
      nearest[other.strand] = squares;
      other.leader = last->strand;
    }
    std::iter_swap(
        last + 1, std::ranges::max_element(last + 1, ranks.end(), {},
                                           [&](const RankedStrand& other) { return nearest[other.strand]; }));
  }
  return ranks;
}

DynamicsTraits strand_traits(const ModelData& data) {
  DynamicsTraits traits{.full_detail = static_cast<uint32_t>(data.strands.count)};
  traits.calm_gain.assign(data.latent(), data.integrator.input_gain[0]);
  traits.feature_gain = network_feature_gains(data);
  return traits;
}

class StrandDynamics final : public SteppedDynamics {
 public:
  StrandDynamics(const ModelData& data, const Kernels& kernels)
      : SteppedDynamics(strand_traits(data)),
        integrator_(data.integrator, kernels, Weights::kFloat),
        strands_(data.strands),
        ranks_(rank_strands(data)) {}

  void step(const PackedModel& model, std::span<const DrivenStep> group) const override {
    for (const DrivenStep& driven : group) step_strands(model, driven);
  }

 private:
  /// A strand that is not stepped moves as its leader does, so it can take up its own steps at any time.
  void follow_leaders(const PackedModel& model, const Detail& detail, List<float>& next) const {
    const size_t size = 3 * strands_.nodes;
    for (size_t rank = std::max<size_t>(detail.whole(), 1); rank < strands_.count; ++rank) {
      const size_t own = ranks_[rank].strand * size, leader = ranks_[rank].leader * size;
      const float share = detail.share_of(rank);
      for (size_t i = 0; i < size; ++i) {
        const float led = model.rest_latent[own + i] + next[leader + i] - model.rest_latent[leader + i];
        next[own + i] = led + share * (next[own + i] - led);
      }
    }
  }

  void step_strands(const PackedModel& model, const DrivenStep& driven) const {
    const StepJob& job = *driven.job;
    const Features& features = driven.features;
    Activations values[kGroup];
    InstanceState& state = *job.state;
    const size_t size = 3 * strands_.nodes, trait_count = strands_.trait_count();
    const FrameChanges changes = frame_changes(features, driven.coasting);
    auto& [last, before] = state.latents;
    const size_t stepped = job.detail != nullptr ? job.detail->count() : strands_.count;
    for (size_t first = 0; first < stepped; first += kGroup) {
      const size_t count = std::min(kGroup, stepped - first);
      for (size_t n = 0; n < count; ++n) {
        const size_t strand = ranks_[first + n].strand;
        float* way = std::copy_n(&last[strand * size], size, values[n].data());
        coast_nodes(changes, features, &strands_.inertia[4 * strands_.nodes * strand], strands_.nodes,
                    &last[strand * size], &before[strand * size], way);
        std::copy_n(strands_.traits.data() + strand * trait_count, trait_count,
                    std::copy_n(features.values.begin(), model.features, way + size));
      }
      integrator_.run(values, count);
      for (size_t n = 0; n < count; ++n) {
        if (hold_within(model.latent_range, values[n].data())) state.status |= LISSOM_STATUS_STATE_LIMITED;
        std::copy_n(values[n].begin(), size, &before[ranks_[first + n].strand * size]);
      }
    }
    if (job.detail != nullptr) follow_leaders(model, *job.detail, before);
    last.swap(before);
  }

  PackedNetwork integrator_;
  StrandData strands_;
  List<RankedStrand> ranks_;  // any leading few are spread over the whole groom
};

}  // namespace

Owned<Dynamics> make_strand_dynamics(const ModelData& data, const Kernels& kernels) {
  return make_owned<Dynamics, StrandDynamics>(data, kernels);
}

}  // namespace lissom
