#include "training/train/step_loss.h"

#include "training/potential/potential.h"
#include "training/potential/potential_op.h"
#include "training/train/tensor_state.h"

namespace lissom {
namespace {

/// Data balancing divides by a speed that is zero at rest, so it has this floor, as a share of the mean
/// speed.
constexpr double kBalancingFloor = 0.1;

Tensor vertex_average(const float* rows, int64_t vertices, int64_t width) {
  return to_tensor(rows, {vertices, 3, width}).mean(0);
}

}  // namespace

StepLoss::StepLoss(const LossPlan& plan, const Body& body, const Subspace& subspace, double step,
                   const LatentModel& model, const Sampler& sampler, const Hardware& hardware)
    : plan_(plan), hardware_(hardware), model_(model) {
  const Samples& simulated = sampler.simulated();
  const at::NoGradGuard no_grad;
  const at::Device device = simulated.next.device();
  const int64_t vertices = body.vertex_count();
  center_mean_ = vertex_average(subspace.mean.data(), vertices, 1).flatten().to(device);
  center_basis_ = vertex_average(subspace.basis.data(), vertices, subspace.size()).to(device);
  const std::vector<Tensor> history = decode_history(simulated);
  typical_travel_ = mean_travel(simulated, history).mean() + 1e-9;
  const Tensor spread = deviation(history[0]) + 1e-12;
  scale_ = 1 / spread.square().sum().item<double>();
  if (plan.kind == Loss::kSupervised) return;

  if (hardware.accelerator) {
    potential_ = hardware.accelerator->make_potential(reduce_body(body, subspace, step));
    return;
  }
  constexpr int kProbes = 64;
  const Samples probe = simulated.rows(random_rows(simulated.next, kProbes));
  const auto decoded = [&](const Tensor& latents) { return to_vector(model.decoder.forward(latents)); };
  const std::array arrays{decoded(probe.next), decoded(probe.last), decoded(probe.before),
                          to_vector(step_frames_of(probe.drivers))};
  potential_ = make_cpu_potential(body, subspace, step,
                                  {.samples = kProbes,
                                   .current = arrays[0].data(),
                                   .last = arrays[1].data(),
                                   .before = arrays[2].data(),
                                   .frames = arrays[3].data(),
                                   .energy = nullptr,
                                   .gradient = nullptr});
}

std::vector<Tensor> StepLoss::decode_history(const Samples& batch) const {
  const at::NoGradGuard no_grad;
  return model_.decoder.forward(at::cat({batch.last, batch.before})).chunk(2);
}

const char* StepLoss::backend() const { return potential_ ? potential_->name() : "none"; }

Tensor StepLoss::mean_travel(const Samples& batch, const std::vector<Tensor>& history) const {
  // StepFrame holds 2 A1 and -A2; the mean vertex moved by A1 s1 - A2 s2 plus its anchor's travel.
  const Tensor last = step_matrices_of(batch.drivers, offsetof(StepFrame<float>, last));
  const Tensor before = step_matrices_of(batch.drivers, offsetof(StepFrame<float>, before));
  const auto center = [&](const Tensor& coefficients) {
    return at::linear(coefficients, center_basis_, center_mean_).unsqueeze(2);
  };
  const Tensor moved = 0.5 * last.bmm(center(history[0])) + before.bmm(center(history[1]));
  return (moved.squeeze(2) + travel_of(batch.drivers)).norm(2, 1);
}

Tensor StepLoss::median_over_ranks(const Tensor& values, int64_t total) const {
  const Tensor all = at::zeros({total}, values.options());
  all.narrow(0, hardware_.ranks->share_of(total).first, values.numel()).copy_(values);
  sum_over_ranks(all, hardware_);
  return all.median();
}

Tensor StepLoss::operator()(const Samples& whole_batch) const {
  const int64_t total = whole_batch.next.size(0);
  const auto [first, count] = hardware_.ranks->share_of(total);
  const Samples batch = whole_batch.part(first, count);
  const Tensor next = model_.predict(batch.last, batch.before, batch.drivers);
  const std::vector<Tensor> history = decode_history(batch);
  const auto misses = [&] { return (next - batch.next).square().sum(1); };
  Tensor losses;
  if (plan_.kind == Loss::kSupervised) {
    losses = misses();
  } else {
    const Tensor current = model_.decoder.forward(next);
    const PotentialValue potential =
        incremental_potential(*potential_, current, history[0], history[1], step_frames_of(batch.drivers));
    losses = potential.energy;
    if (plan_.gradient_clip) {  // a few violent samples would otherwise drown the rest
      const Tensor sizes = potential.gradient.norm(2, 1) + 1e-30;
      losses = losses * (*plan_.gradient_clip * median_over_ranks(sizes, total) / sizes).clamp_max(1);
    }
    // A finite basis is stiffer than the mesh, most of all where elements collapse. The simulated frames show
    // by how much.
    if (plan_.guidance > 0) losses = losses.addcmul(batch.exact, misses(), plan_.guidance);
  }
  if (plan_.weights == SampleWeights::kInverseSpeed)
    losses = losses / (mean_travel(batch, history) / typical_travel_).clamp_min(kBalancingFloor);
  return (scale_ * (static_cast<double>(count) / static_cast<double>(total))) * losses.mean();
}

}  // namespace lissom
