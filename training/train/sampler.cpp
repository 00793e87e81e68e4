#include "training/train/sampler.h"

namespace lissom {
namespace {

Samples joined(const std::vector<Samples>& parts) {
  const auto join = [&](Tensor Samples::* field) {
    std::vector<Tensor> tensors;
    tensors.reserve(parts.size());
    for (const Samples& part : parts) tensors.push_back(part.*field);
    return at::cat(tensors);
  };
  return {.last = join(&Samples::last),
          .before = join(&Samples::before),
          .next = join(&Samples::next),
          .drivers = join(&Samples::drivers),
          .exact = join(&Samples::exact)};
}

}  // namespace

Samples Samples::rows(const Tensor& indices) const {
  return {.last = last.index_select(0, indices),
          .before = before.index_select(0, indices),
          .next = next.index_select(0, indices),
          .drivers = drivers.index_select(0, indices),
          .exact = exact.index_select(0, indices)};
}

Samples Samples::part(int64_t first, int64_t count) const {
  const auto cut = [&](const Tensor& field) { return field.narrow(0, first, count); };
  return {.last = cut(last),
          .before = cut(before),
          .next = cut(next),
          .drivers = cut(drivers),
          .exact = cut(exact)};
}

Sampler::Sampler(const SamplingPlan& plan, const ModelData& model, const Takes& takes, const Tensor& latents,
                 const Takes& practice, const Hardware& hardware)
    : plan_(plan), walking_(hardware) {
  std::vector<Samples> parts;
  int64_t first = 0;
  for (const Take& take : takes) {
    const int64_t frames = std::ssize(take.poses);
    const Tensor own = latents.narrow(0, first, frames);
    const Tensor from_rest = at::cat({own.narrow(0, 0, 1), own.narrow(0, 0, 1), own});
    parts.push_back(
        {.last = from_rest.narrow(0, 1, frames),
         .before = from_rest.narrow(0, 0, frames),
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
  walking_([&] { walk(model); });
  // Large deformations are rare, but they hold most of the error. On a GPU, multinomial() would sum in an
  // order that varies from run to run.
  const Tensor reach = reach_.cpu();
  const Tensor odds = 1 + (reach / (reach.mean() + 1e-30)).pow(1.5);
  pool_ = walked_.rows(odds.multinomial(2 * odds.numel(), true).to(reach_.device()));
}

void Sampler::walk(const LatentModel& model) {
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
    walkers.before = std::exchange(walkers.last, walkers.next).lerp(walkers.next, friction);
  }
  parts.push_back(simulated_.rows(random_rows(simulated_.next, kWalkers * kSteps / 3)));
  walked_ = joined(parts);
  reach_ = (walked_.last - walked_.last.mean(0)).square().sum(1);
}

Samples Sampler::draw() const {
  const int64_t size = plan_.batch;
  Samples batch = pool_.rows(random_rows(pool_.next, size));
  if (plan_.noise == 0) return batch;
  Tensor reach = plan_.noise * deviation(batch.last);
  if (plan_.noise_kind == NoiseKind::kOnCopyOfBatch) {
    batch = joined({batch, batch});
  } else {
    reach = reach * at::rand({size / 2, 1}, reach.options());
  }
  const int64_t disturbed = batch.last.size(0) / 2;
  batch.exact.narrow(0, 0, disturbed).zero_();
  for (const Tensor& latents : {batch.last, batch.before}) {
    latents.narrow(0, 0, disturbed).addcmul_(reach, uniform_noise({disturbed, latents.size(1)}, reach));
  }
  return batch;
}

}  // namespace lissom
