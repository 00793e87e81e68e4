#include "training/rollout/fused_rollout.h"

#include <Eigen/Core>

#include "deploy/driver/node_coasting.h"
#include "host/base/parallel.h"

namespace lissom {
namespace {

constexpr int kRolloutsInAJob = 24;

/// Some rows, with their padding.
auto flat(Rows& rows, int first, int count) {
  return Eigen::ArrayXf::MapAligned(rows[first], Eigen::Index{count} * rows.stride());
}
auto entries(const std::vector<float>& values) {
  return Eigen::ArrayXf::Map(values.data(), std::ssize(values));
}

}  // namespace

FusedRollout::FusedRollout(ModelData model, int steps, int rollouts)
    : model_(std::move(model)),
      steps_(steps),
      rollouts_(rollouts),
      latent_(static_cast<int>(model_.integrator.outputs())),
      target_column_((model_.order - 1) * latent_),
      drivers_(static_cast<size_t>(steps) * rollouts) {
  const int rows = steps * rollouts;
  if (model_.strands.count == 0) {
    const auto terms = static_cast<int>(moment_count(latent_));
    moments_ = Rows(latent_, terms);
    moments_.assign(model_.moments.data());
    transposed_moments_ = Rows(terms, latent_);
    transposed_moments_.assign_transposed(model_.moments.data());
    terms_ = Rows(rollouts, terms);
  }
  inputs_ = Rows(rows, static_cast<int>(model_.integrator.inputs()));
  latents_ = by_latents_ = Rows(rows + 2 * rollouts, latent_);
  targets_ = Rows(rollouts, latent_);
  const auto add_layer = [&](int outputs, bool residual) {
    const int inputs = inputs_of(layers_.size()).width();
    by_inputs_.emplace_back(rollouts, inputs);
    layers_.push_back({.weights = {outputs, inputs},
                       .transposed = {inputs, outputs},
                       .bias = {1, outputs},
                       .slopes = {rows, outputs},
                       .outputs = {rows, outputs},
                       .gradient = {outputs, inputs},
                       .residual = residual});
  };
  add_layer(latent_, false);
  layers_[0].bias.assign(model_.integrator.output_center.data());
  for (const LayerData& layer : model_.integrator.layers)
    add_layer(static_cast<int>(layer.bias.size()), layer.residual);
}

const Rows& FusedRollout::inputs_of(size_t layer) const {
  return layer < 2 ? inputs_ : layers_[layer - 1].outputs;
}

void FusedRollout::coast_body(int first, int count) {
  const int slot = first % rollouts_;
  for (int n = 0; n < count; ++n) {
    const float *before = latents_[first + n], *last = latents_[first + n + rollouts_];
    const DriverRow& driver = *drivers_[first + n];
    float* term = terms_[slot + n];
    for (size_t k = 0; k < 9; ++k, term += latent_) {
      const float to_last = 2 * driver.changes.last[k], to_before = driver.changes.before[k];
      *term++ = to_last - to_before;
      for (int i = 0; i < latent_; ++i) term[i] = to_last * last[i] - to_before * before[i];
    }
    std::copy_n(&driver.features.values[FeatureLayout::kShift.first], FeatureLayout::kShift.count, term);
  }
  flat(targets_, slot, count) = flat(latents_, first + rollouts_, count) - flat(latents_, first, count);
  add_product(rows_of(terms_, slot, count), transposed_moments_.packed(0), targets_.packs(),
              targets_.packed(slot));
}

void FusedRollout::coast_strands(int first, int count) {
  const StrandData& strands = model_.strands;
  for (int row = first, slot = first % rollouts_; row < first + count; ++row, ++slot) {
    coast_nodes(drivers_[row]->changes, drivers_[row]->features,
                &strands.inertia[4 * strands.nodes * strands_[slot]], strands.nodes,
                latents_[row + rollouts_], latents_[row], targets_[slot]);
  }
}

void FusedRollout::gather_inputs(int first, int count) {
  model_.strands.count > 0 ? coast_strands(first, count) : coast_body(first, count);
  const int slot = first % rollouts_;
  const auto traits = static_cast<int>(model_.strands.trait_count());
  for (int n = 0; n < count; ++n) {
    float* input = inputs_[first + n];
    std::fill_n(input, latent_, 0.0F);
    std::copy_n(targets_[slot + n], latent_, input + target_column_);
    for (int i = 0; i < latent_; ++i) input[i] += latents_[first + n + rollouts_][i];
    const int features = target_column_ + latent_;
    std::copy_n(drivers_[first + n]->features.values.begin(), inputs_.width() - features - traits,
                input + features);
    std::copy_n(model_.strands.traits.data() + strands_[slot + n] * traits, traits,
                input + inputs_.width() - traits);
    auto values = Eigen::ArrayXf::Map(input, inputs_.width());
    values = (values - entries(model_.integrator.input_center)) * entries(model_.integrator.input_gain);
  }
}

void FusedRollout::run_layers(int first, int count) {
  for (size_t i = 0; i < layers_.size(); ++i) {
    Layer& layer = layers_[i];
    for (int n = 0; n < count; ++n) std::copy_n(layer.bias[0], layer.bias.stride(), layer.outputs[first + n]);
    add_product(rows_of(inputs_of(i), first, count), layer.transposed.packed(0), layer.outputs.packs(),
                layer.outputs.packed(first));
    if (i == 0 || i + 1 == layers_.size()) continue;
    auto values = flat(layer.outputs, first, count);
    auto slopes = flat(layer.slopes, first, count);
    slopes = (1 + (-values).min(30).exp()).inverse();
    values *= slopes;
    slopes += values - values * slopes;
    if (layer.residual) values += flat(layers_[i - 1].outputs, first, count);
  }
  const Range& range = model_.latent_range;
  for (int row = first; row < first + count; ++row) {
    float* next = latents_[row + 2 * rollouts_];
    float* slopes = layers_.front().slopes[row];
    for (int i = 0; i < latent_; ++i)
      next[i] = layers_.front().outputs[row][i] +
                model_.integrator.output_scale[i] * layers_.back().outputs[row][i];
    std::fill_n(slopes, latent_, 1.0F);
    if (!hold_within(range, next)) continue;
    for (int i = 0; i < latent_; ++i) {
      const float kept = std::abs(next[i] - std::clamp(next[i], range.low[i], range.high[i]));
      slopes[i] = std::pow(1 - kept / (kRangeSlack * (range.high[i] - range.low[i])), 2.0F);
    }
  }
}

void FusedRollout::pull_back_layers(int first, int count) {
  const int slot = first % rollouts_;
  flat(layers_.front().slopes, first, count) *= flat(by_latents_, first + 2 * rollouts_, count);
  for (int row = first; row < first + count; ++row) {
    for (int i = 0; i < latent_; ++i)
      layers_.back().slopes[row][i] = model_.integrator.output_scale[i] * layers_.front().slopes[row][i];
  }
  for (size_t i = layers_.size(); i-- > 0;) {
    Layer& layer = layers_[i];
    Rows& by_inputs = by_inputs_[i == 1 ? 0 : i];
    if (i > 0 && i + 1 < layers_.size())
      flat(layer.slopes, first, count) *= flat(by_inputs_[i + 1], slot, count);
    if (layer.residual) {
      flat(by_inputs, slot, count) = flat(by_inputs_[i + 1], slot, count);
    } else if (i > 0) {
      by_inputs.clear(slot, count);
    }
    add_product(rows_of(layer.slopes, first, count), layer.weights.packed(0), by_inputs.packs(),
                by_inputs.packed(slot));
  }
}

void FusedRollout::scatter_inputs(int first, int count) {
  const int slot = first % rollouts_;
  const float* gain = model_.integrator.input_gain.data();
  for (int n = 0; n < count; ++n) {
    const float* by_input = by_inputs_[0][slot + n];
    float *by_last = by_latents_[first + n + rollouts_], *by_target = targets_[slot + n];
    for (int i = 0; i < latent_; ++i) {
      by_last[i] += gain[i] * by_input[i];
      by_target[i] = gain[target_column_ + i] * by_input[target_column_ + i];
    }
  }
  flat(by_latents_, first + rollouts_, count) += flat(targets_, slot, count);
  flat(by_latents_, first, count) -= flat(targets_, slot, count);
  model_.strands.count > 0 ? pull_back_strand_coasting(first, count) : pull_back_body_coasting(first, count);
}

void FusedRollout::pull_back_strand_coasting(int first, int count) {
  for (int row = first, slot = first % rollouts_; row < first + count; ++row, ++slot) {
    const FrameChanges& changes = drivers_[row]->changes;
    for (int node = 0; node < latent_; node += 3) {
      for (int k = 0; k < 9; ++k) {
        const float by_way = targets_[slot][node + k / 3];
        by_latents_[row + rollouts_][node + k % 3] += 2 * changes.last[k] * by_way;
        by_latents_[row][node + k % 3] -= changes.before[k] * by_way;
      }
    }
  }
}

void FusedRollout::pull_back_body_coasting(int first, int count) {
  const int slot = first % rollouts_;
  terms_.clear(slot, count);
  add_product(rows_of(targets_, slot, count), moments_.packed(0), terms_.packs(), terms_.packed(slot));
  for (int n = 0; n < count; ++n) {
    float *by_before = by_latents_[first + n], *by_last = by_latents_[first + n + rollouts_];
    const FrameChanges& changes = drivers_[first + n]->changes;
    for (int k = 0; k < 9; ++k) {
      const float* by_term = terms_[slot + n] + k * (latent_ + 1) + 1;
      const float to_last = 2 * changes.last[k], to_before = changes.before[k];
      for (int i = 0; i < latent_; ++i) by_last[i] += to_last * by_term[i];
      for (int i = 0; i < latent_; ++i) by_before[i] -= to_before * by_term[i];
    }
  }
}

void FusedRollout::sum_weight_gradients(std::span<float* const> gradients) {
  constexpr int kDepth = 96;  // rows that stay in the first cache
  const int rows = steps_ * rollouts_;
  parallel_for(layers_.size(), [&](size_t job) {
    const size_t i = (job + 1) % layers_.size();  // the large ones first
    Layer& layer = layers_[i];
    const int outputs = layer.slopes.width();
    layer.gradient.clear(0, outputs);
    for (int first = 0; first < rows; first += kDepth) {
      add_product({.values = layer.slopes[first],
                   .rows = outputs,
                   .depth = std::min(kDepth, rows - first),
                   .by_row = 1,
                   .by_column = layer.slopes.stride()},
                  inputs_of(i).packed(first), layer.gradient.packs(), layer.gradient.packed(0));
    }
    layer.gradient.copy_to(gradients[i == 0 ? 0 : 2 * i - 1]);
    if (i == 0) return;
    auto by_bias = Eigen::ArrayXf::Map(gradients[2 * i], outputs);
    by_bias.setZero();
    for (int row = 0; row < rows; ++row) by_bias += Eigen::ArrayXf::Map(layer.slopes[row], outputs);
  });
}

void FusedRollout::forward(std::span<const float* const> weights, const float* starts,
                           const DriverRow* drivers, const int64_t* rows, const int64_t* strands,
                           float* latents) {
  strands_.assign(strands, strands + rollouts_);
  parallel_for(layers_.size(), [&](size_t i) {
    layers_[i].weights.assign(weights[i == 0 ? 0 : 2 * i - 1]);
    layers_[i].transposed.assign_transposed(weights[i == 0 ? 0 : 2 * i - 1]);
    if (i > 0) layers_[i].bias.assign(weights[2 * i]);
  });
  for (size_t row = 0; row < drivers_.size(); ++row) drivers_[row] = drivers + rows[row];
  for (int row = 0; row < 2 * rollouts_; ++row) std::copy_n(starts + row * latent_, latent_, latents_[row]);
  parallel_blocks(rollouts_, kRolloutsInAJob, [&](int slot, int count) {
    for (int first = slot; first < steps_ * rollouts_; first += rollouts_) {
      gather_inputs(first, count);
      run_layers(first, count);
      for (int row = first; row < first + count; ++row)
        std::copy_n(latents_[row + 2 * rollouts_], latent_, latents + row * latent_);
    }
  });
}

void FusedRollout::backward(const float* by_latents, std::span<float* const> gradients) {
  by_latents_.clear(0, 2 * rollouts_);
  for (int row = 0; row < steps_ * rollouts_; ++row)
    std::copy_n(by_latents + row * latent_, latent_, by_latents_[row + 2 * rollouts_]);
  parallel_blocks(rollouts_, kRolloutsInAJob, [&](int slot, int count) {
    for (int first = slot + (steps_ - 1) * rollouts_; first >= 0; first -= rollouts_) {
      pull_back_layers(first, count);
      if (first >= rollouts_) scatter_inputs(first, count);
    }
  });
  sum_weight_gradients(gradients);
}

}  // namespace lissom
