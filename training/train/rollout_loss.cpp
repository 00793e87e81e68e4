#include "training/train/rollout_loss.h"

#include <ATen/ops/arange.h>
#include <ATen/ops/stack.h>

namespace lissom {
namespace {

constexpr double kLengtheningShare = 0.6;  // of training
/// A take starts at rest, so it can be given more of that. Playback must stay there too.
constexpr double kSecondsAtRest = 0.3;

Tensor rollout_starts(const Takes& takes, double step) {
  std::vector<std::array<int64_t, 3>> starts;
  int64_t first = 0;
  for (const Take& take : takes) {
    const int64_t last = first + std::ssize(take.poses) - 1;
    for (int64_t row = first - std::lround(kSecondsAtRest / step); row <= last; ++row)
      starts.push_back({row, first, last});
    first = last + 1;
  }
  return at::from_blob(starts.data(), {std::ssize(starts), 3}, at::kLong).clone();
}

/// The mean over the steps, for each rollout.
Tensor mean_square(const Tensor& values) { return values.square().sum(2).mean(0); }

}  // namespace

RolloutLoss::RolloutLoss(const RolloutRecipe& recipe, const SamplingRecipe& sampling,
                         const LatentModel& model, const Takes& takes, Samples simulated, Hardware hardware,
                         Tensor strand_draws)
    : recipe_(recipe),
      width_(simulated.next.size(1) / std::max<int64_t>(model.strands.data().count, 1)),
      sampling_(sampling),
      step_(model.settings.step),
      simulated_(std::move(simulated)),
      hardware_(std::move(hardware)),
      roll_out_(model),
      strand_draws_(std::move(strand_draws)),
      starts_(rollout_starts(takes, step_).to(simulated_.next.device())),
      spread_(deviation(simulated_.next).view({-1, width_})) {
  if (strand_draws_.defined()) spread_ = spread_.index_select(0, strand_draws_).square().mean(0).sqrt();
  spread_ = spread_.flatten();
  variance_ = spread_.square().sum().item<double>() + 1e-24;
  lengthen(0);
}

bool RolloutLoss::lengthen(double share) {
  const double seconds =
      std::lerp(recipe_.first_seconds, recipe_.last_seconds, std::min(1.0, share / kLengtheningShare));
  const int64_t steps = std::clamp<int64_t>(std::lround(seconds / step_), 2, recipe_.most_steps);
  return std::exchange(steps_, steps) != steps;
}

Tensor RolloutLoss::draw_rows() const {
  const std::vector<Tensor> drawn = starts_.index_select(0, random_rows(starts_, sampling_.batch)).unbind(1);
  const Tensor &row = drawn[0], &first = drawn[1], &last = drawn[2];
  return (row.minimum(last - (steps_ - 1)) + at::arange(steps_, row.options()).unsqueeze(1)).maximum(first);
}

Tensor RolloutLoss::pick(const Tensor& latents, const Tensor& rows, const Tensor& strands) const {
  return latents.view({-1, width_}).index_select(0, strands.add(rows, latents.size(1) / width_).flatten());
}

Tensor RolloutLoss::operator()() {
  const auto [first, count] = hardware_.ranks->share_of(sampling_.batch);
  const Tensor rows = draw_rows().narrow(1, first, count).contiguous();
  const Tensor strands =
      strand_draws_.defined()
          ? strand_draws_.index_select(0, random_rows(strand_draws_, sampling_.batch)).narrow(0, first, count)
          : at::zeros({count}, rows.options());
  // Both earlier latents get nearly the same noise, or it would be a jolt.
  const Tensor strength = 2 * recipe_.noise * at::rand({sampling_.batch, 1}, spread_.options()) * spread_;
  const Tensor noise = uniform_noise(strength.sizes(), strength) +
                       0.25 * uniform_noise({2, sampling_.batch, spread_.numel()}, strength);
  const Tensor starts =
      at::stack({pick(simulated_.before, rows[0], strands), pick(simulated_.last, rows[0], strands)}) +
      (strength * noise).narrow(1, first, count);
  const Tensor played = roll_out_(starts, simulated_.drivers, rows, strands);
  const Tensor truth = pick(simulated_.next, rows, strands).view(played.sizes());
  const Tensor moves = played.diff(1, 0), true_moves = truth.diff(1, 0);
  const auto speed = [&](const Tensor& values) { return (mean_square(values) + 1e-8 * variance_).sqrt(); };
  const Tensor squares =
      mean_square(played - truth)
          .add(mean_square(moves - true_moves), std::pow(recipe_.velocity_seconds / step_, 2))
          .add((speed(moves) - speed(true_moves)).square(), std::pow(recipe_.speed_seconds / step_, 2));
  return (squares / variance_ + recipe_.floor * recipe_.floor).sqrt().sum() / sampling_.batch;
}

}  // namespace lissom
