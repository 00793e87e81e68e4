#include "training/train/sampler.h"

namespace lissom {
namespace {

/// `make(field)` gives each of them.
template <class Make>
Samples field_by_field(const Make& make) {
  Samples result;
  for (Tensor Samples::* field : {&Samples::last, &Samples::before, &Samples::third, &Samples::fourth,
                                  &Samples::next, &Samples::drivers, &Samples::exact})
    result.*field = make(field);
  return result;
}

Samples joined(const std::vector<Samples>& parts) {
  return field_by_field([&](Tensor Samples::* field) {
    std::vector<Tensor> tensors;
    tensors.reserve(parts.size());
    for (const Samples& part : parts) tensors.push_back(part.*field);
    return at::cat(tensors);
  });
}

}  // namespace

Samples Samples::rows(const Tensor& indices) const {
  return field_by_field([&](Tensor Samples::* field) { return (this->*field).index_select(0, indices); });
}

Samples Samples::part(int64_t first, int64_t count) const {
  return field_by_field([&](Tensor Samples::* field) { return (this->*field).narrow(0, first, count); });
}

Sampler::Sampler(const SamplingRecipe& recipe, const ModelData& model, const Takes& takes,
                 const Tensor& latents, const Takes& practice)
    : recipe_(recipe) {
  std::vector<Samples> parts;
  int64_t first = 0;
  for (const Take& take : takes) {
    const int64_t frames = std::ssize(take.poses);
    const Tensor own = latents.narrow(0, first, frames);
    const Tensor from_rest = at::cat({own.narrow(0, 0, 1).expand({4, -1}), own});
    parts.push_back(
        {.last = from_rest.narrow(0, 3, frames),
         .before = from_rest.narrow(0, 2, frames),
         .third = from_rest.narrow(0, 1, frames),
         .fourth = from_rest.narrow(0, 0, frames),
         .next = own,
         .drivers =
             driver_table(model, {{.poses = take.poses, .controls = take.controls}}).to(latents.device()),
         .exact = at::ones({frames}, latents.options())});
    first += frames;
  }
  pool_ = simulated_ = joined(parts);
  if (practice.empty()) return;
  practice_drivers_ = driver_table(model, practice).to(latents.device());
  Takes still;
  for (const Take& take : practice) {
    for (size_t frame = still.size() % 7; frame < take.poses.size(); frame += 7)
      still.push_back({.poses = {take.poses[frame]}, .controls = {model.controls.at(take.controls, frame)}});
  }
  still_drivers_ = driver_table(model, still).to(latents.device());
}

Tensor Sampler::all_drivers() const {
  return practice_drivers_.defined() ? at::cat({simulated_.drivers, practice_drivers_, still_drivers_})
                                     : simulated_.drivers;
}

void Sampler::roll_out(const LatentModel& model) {
  constexpr int64_t kWalkers = 256;
  constexpr int64_t kResting = 64;  // of those; their driver is still, and friction brings them to rest
  constexpr int kSteps = 80;
  const at::NoGradGuard no_grad;
  Samples walkers = simulated_.rows(random_rows(simulated_.next, kWalkers));
  walkers.exact.zero_();
  const Tensor starts = random_rows(practice_drivers_, kWalkers - kResting);
  const Tensor still = still_drivers_.index_select(0, random_rows(still_drivers_, kResting));
  const Tensor friction = at::zeros({kWalkers, 1}, still.options());
  friction.narrow(0, 0, kResting).fill_(0.25);
  std::vector<Samples> parts;
  for (int step = 0; step < kSteps; ++step) {
    walkers.drivers = at::cat(
        {still, practice_drivers_.index_select(0, (starts + step).remainder(practice_drivers_.size(0)))});
    walkers.next = model.latent_range.hold(model.predict(walkers.last, walkers.before, walkers.drivers));
    parts.push_back(walkers);
    walkers.fourth = walkers.third.lerp(walkers.next, friction);
    walkers.third = walkers.before.lerp(walkers.next, friction);
    walkers.before = std::exchange(walkers.last, walkers.next).lerp(walkers.next, friction);
  }
  parts.push_back(simulated_.rows(random_rows(simulated_.next, kWalkers * kSteps / 3)));
  pool_ = joined(parts);
  // Large deformations are rare, but they hold most of the error.
  const Tensor reach = (pool_.last - pool_.last.mean(0)).square().sum(1);
  const Tensor odds = 1 + (reach / (reach.mean() + 1e-30)).pow(1.5);
  pool_ = pool_.rows(odds.multinomial(2 * odds.numel(), true));
}

Samples Sampler::draw() const {
  const int64_t size = recipe_.batch;
  Samples batch = pool_.rows(random_rows(pool_.next, size));
  if (recipe_.noise == 0) return batch;
  Tensor reach = recipe_.noise * deviation(batch.last);
  if (recipe_.noise_kind == NoiseKind::kOnCopyOfBatch) {
    batch = joined({batch, batch});
  } else {
    reach = reach * at::rand({size / 2, 1}, reach.options());
  }
  const int64_t disturbed = batch.last.size(0) / 2;
  batch.exact.narrow(0, 0, disturbed).zero_();
  const auto draw_noise = [&] { return reach * uniform_noise({disturbed, batch.last.size(1)}, reach); };
  Tensor noise = draw_noise();
  const Tensor change = draw_noise() - noise;  // it goes on steadily into the past, so that it is no jolt
  for (const Tensor& latents : {batch.last, batch.before, batch.third, batch.fourth}) {
    latents.narrow(0, 0, disturbed).add_(noise);
    noise += change;
  }
  return batch;
}

}  // namespace lissom
