#include "training/train/decoder_polish.h"

#include "training/potential/potential_op.h"
#include "training/train/device_potential.h"

namespace lissom {
namespace {

/// `variance` is that of the motion, in m^2.
ReducedBody relaxing_body(const Body& body, const Subspace& subspace, double variance) {
  // Of a squared strain, against a squared share of the motion. On a skeleton, more would cost a tenth of the
  // kinetic energy.
  const double strain_weight = body.rigging ? 1 : 10;
  constexpr double kContactSeconds = 0.02;
  ReducedBody reduced = reduce_body(body, subspace, kContactSeconds);
  reduced.elements = {};
  // A body rests within the contact margin, and here nothing presses it there.
  for (float& radius : reduced.rigging.radii) radius -= 0.7F * reduced.rigging.law.margin;
  reduced.rigging.leash /= kLeashOnset;
  if (body.kind != MeshKind::kShell) return reduced;  // the others keep their lengths
  const double seconds = std::sqrt(strain_weight * variance * body.material.density / body.material.young);
  reduced.elements = reduce_body(body, subspace, seconds).elements;
  return reduced;
}

Tensor still_frames(int64_t count, at::Device device) {
  const Mat3<float> identity{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  const StepFrame<float> frame{
      .current = identity, .last = identity, .before = {}, .anchor = {}, .shift = {}};
  return to_tensor(&frame.current.rows[0].x, {1, kStepFrameValues}).repeat({count, 1}).to(device);
}

}  // namespace

void polish_decoder(const Schedule& schedule, const Body& body, const Subspace& subspace, Sampler& sampler,
                    LatentModel& model, const TrainingContext& context) {
  constexpr int kStepsPerRollout = 300;
  const Hardware& hardware = context.hardware;
  const Tensor& latents = sampler.simulated().next;
  const Network plain(model.decoder.data(), latents.device());
  model.decoder.free_outputs(0.3 * deviation(latents));
  const double variance = deviation(latents).square().sum().item<double>() + 1e-24;
  const std::unique_ptr<Potential> potential =
      full_space_potential_on(hardware, relaxing_body(body, subspace, variance));
  const Tensor frames = still_frames(sampler.batch_size(), latents.device());
  const auto loss = [&] {
    const Samples drawn = sampler.draw();
    Tensor batch = drawn.last, skinning;
    if (const SkeletonRows& skeleton = sampler.skeleton(); !skeleton.empty()) {
      batch = decoder_input(drawn.next, drawn.drivers, model.settings);
      skinning = skeleton.skinning(drawn.drivers).repeat({1, 3});
    }
    const Tensor start = plain.forward(batch);
    const Tensor energy =
        incremental_potential(*potential, model.decoder.forward(batch), start, start, frames, skinning)
            .energy;
    // Without the root, a few violent samples would drown the rest.
    return (energy / variance + 0.01).sqrt().mean();
  };
  const auto refresh = [&](int64_t step, double) {
    if (step % kStepsPerRollout == 0) sampler.roll_out(model);
    return step % kStepsPerRollout == 0;
  };
  run_stage({.name = "decoder",
             .schedule = schedule,
             .parameters = model.decoder.parameters(),
             .loss = loss,
             .refresh = refresh,
             .constants = model.decoder.constants()},
            context);
}

}  // namespace lissom
