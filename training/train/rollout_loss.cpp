#include "training/train/rollout_loss.h"

#include <ATen/ops/stack.h>

namespace lissom {

RolloutLoss::RolloutLoss(const RolloutPlan& plan, const SamplingPlan& sampling, const LatentModel& model,
                         const Takes& takes, Samples simulated, Hardware hardware, Tensor strand_draws)
    : plan_(plan),
      width_(simulated.next.size(1) / std::max<int64_t>(model.strands.data().count, 1)),
      sampling_(sampling),
      simulated_(std::move(simulated)),
      hardware_(std::move(hardware)),
      roll_out_(model),
      strand_draws_(std::move(strand_draws)),
      windows_(plan, sampling.batch, takes, model.settings.step, simulated_.next.device()),
      spread_(deviation(simulated_.next).view({-1, width_})) {
  if (strand_draws_.defined()) spread_ = spread_.index_select(0, strand_draws_).square().mean(0).sqrt();
  spread_ = spread_.flatten();
  variance_ = spread_.square().sum().item<double>() + 1e-24;
}

Tensor RolloutLoss::pick(const Tensor& latents, const Tensor& rows, const Tensor& strands) const {
  return latents.view({-1, width_}).index_select(0, strands.add(rows, latents.size(1) / width_).flatten());
}

Tensor RolloutLoss::operator()() {
  const auto [first, count] = hardware_.ranks->share_of(sampling_.batch);
  const Tensor rows = windows_.draw().narrow(1, first, count).contiguous();
  const Tensor strands =
      strand_draws_.defined()
          ? strand_draws_.index_select(0, random_rows(strand_draws_, sampling_.batch)).narrow(0, first, count)
          : at::zeros({count}, rows.options());
  // Both earlier latents get nearly the same noise, or it would be a jolt.
  const Tensor strength = 2 * plan_.noise * at::rand({sampling_.batch, 1}, spread_.options()) * spread_;
  const Tensor noise = uniform_noise(strength.sizes(), strength) +
                       0.25 * uniform_noise({2, sampling_.batch, spread_.numel()}, strength);
  const Tensor starts =
      at::stack({pick(simulated_.before, rows[0], strands), pick(simulated_.last, rows[0], strands)}) +
      (strength * noise).narrow(1, first, count);
  const Tensor played = roll_out_(starts, simulated_.drivers, rows, strands);
  return windows_.loss(played, pick(simulated_.next, rows, strands).view(played.sizes()), variance_);
}

}  // namespace lissom
