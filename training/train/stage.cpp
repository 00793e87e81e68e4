#include "training/train/stage.h"

#include <fmt/format.h>

#include <numbers>

#include "host/progress.h"
#include "training/train/optimizer.h"

namespace lissom {
namespace {

constexpr int kChecks = 10;
/// Libraries allocate on first use, which a capture does not allow.
constexpr int kStepsBeforeCapture = 3;

double rate_at(const Schedule& schedule, double share) {
  constexpr double kWarmUp = 0.03;
  if (!schedule.anneal) return schedule.rate;
  return schedule.rate * std::min(1.0, (share + 1e-4) / kWarmUp) *
         (0.501 + 0.499 * std::cos(std::numbers::pi * share));
}

/// The parameters with the lowest score so far.
struct Best {
  double score = INFINITY;
  std::vector<Tensor> values;

  void consider(const Stage& stage) {
    const double candidate = stage.validate();
    if (!(candidate < score)) return;
    score = candidate;
    values.clear();
    for (const Tensor& parameter : stage.parameters) values.push_back(parameter.detach().clone());
  }
};

}  // namespace

StageReport run_stage(const Stage& stage, const Hardware& hardware) {
  const Schedule& schedule = stage.schedule;
  Optimizer optimizer(stage.parameters, schedule.precondition);
  Progress progress(stage.name);
  StageReport report;
  Best best;
  int checks = 0;
  Tensor loss;
  std::vector<Tensor> gradients;
  const auto differentiate = [&] {
    const Tensor value = stage.loss();
    gradients = optimizer.gradients_of(value);
    loss = value.detach();
  };
  std::function<void()> graph;  // refills `loss` and `gradients` in place
  for (double share = 0; share < 1;) {
    if (stage.refresh && stage.refresh(report.steps, share)) graph = nullptr;
    if (hardware.capture_graphs && !graph && report.steps >= kStepsBeforeCapture)
      graph = hardware.accelerator->capture(differentiate);
    graph ? graph() : differentiate();
    optimizer.step(gradients, rate_at(schedule, share));
    ++report.steps;
    share = schedule.seconds ? progress.seconds() / *schedule.seconds
                             : static_cast<double>(report.steps) / schedule.steps;
    if (progress.due()) progress.update(std::min(share, 1.0), loss.item<double>());
    if (share * kChecks < checks + 1) continue;
    checks = static_cast<int>(share * kChecks);
    report.score = loss.item<double>();
    const auto is_finite = [](const Tensor& parameter) { return parameter.isfinite().all().item<bool>(); };
    if (!std::ranges::all_of(stage.parameters, is_finite)) {
      throw std::runtime_error(
          fmt::format("the {} diverged by step {}; lower [train] rate", stage.name, report.steps));
    }
    if (stage.validate) best.consider(stage);
  }
  for (size_t i = 0; i < best.values.size(); ++i) stage.parameters[i].detach().copy_(best.values[i]);
  if (stage.validate) report.score = best.score;
  report.seconds = progress.seconds();
  progress.finish(fmt::format("{} steps, {} {:.3g}", report.steps,
                              stage.validate ? "validation error" : "loss", report.score));
  return report;
}

}  // namespace lissom
