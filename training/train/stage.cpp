#include "training/train/stage.h"

#include <fmt/format.h>

#include <csignal>
#include <numbers>

#include "host/interrupt.h"
#include "training/run/journal.h"
#include "training/train/optimizer.h"
#include "training/train/tensor_state.h"

namespace lissom {
namespace {

constexpr int kChecks = 10;
constexpr int64_t kStepsPerLog = 100;
/// Libraries allocate on first use, which a capture does not allow.
constexpr int kStepsBeforeCapture = 3;

double rate_at(const Schedule& schedule, double share) {
  constexpr double kWarmUp = 0.03;
  if (!schedule.anneal) return schedule.rate;
  return schedule.rate * std::min(1.0, (share + 1e-4) / kWarmUp) *
         (0.501 + 0.499 * std::cos(std::numbers::pi * share));
}

class StageRun {
 public:
  StageRun(const Stage& stage, const Hardware& hardware, Journal* journal)
      : stage_(stage),
        hardware_(hardware),
        journal_(journal),
        optimizer_(stage.parameters, stage.schedule.precondition),
        weights_(stage.parameters),
        progress_(stage.name) {
    weights_.insert(weights_.end(), stage.statistics.begin(), stage.statistics.end());
    if (const StageState* saved = journal != nullptr ? journal->resumed(stage.name) : nullptr) resume(*saved);
  }

  StageReport run() {
    Moment& now = state_.now;
    while (now.share < 1) {
      take_step();
      const int checks = static_cast<int>(now.share * kChecks);
      const int signal_number = agree_on_progress();
      if (progress_.due()) progress_.update(std::min(now.share, 1.0), gradient_.loss.item<double>());
      if (now.step % kStepsPerLog == 0) log("loss", gradient_.loss.item<double>());
      if (static_cast<int>(now.share * kChecks) > checks) check();
      if (journal_ != nullptr && (journal_->save_is_due() || signal_number != 0 || now.share >= 1)) save();
      if (signal_number == 0) continue;
      hardware_.ranks->wait_for_all();  // for the checkpoint
      request_stop(signal_number);
      stop_if_requested();
    }
    if (!state_.best_weights.empty()) overwrite(weights_, state_.best_weights);
    const double score = stage_.validate && state_.best_weights.empty() ? INFINITY : state_.score;
    progress_.finish(
        fmt::format("{} steps, {} {:.3g}", now.step, stage_.validate ? "validation error" : "loss", score));
    return {now.step, state_.seconds, score};
  }

 private:
  void go_to(const Moment& moment) {
    overwrite(weights_, moment.weights);
    restore_random_state(moment.random, hardware_);
  }

  void resume(const StageState& saved) {
    state_ = saved;
    if (!saved.refreshed.weights.empty()) {
      go_to(saved.refreshed);
      stage_.refresh(saved.refreshed.step, saved.refreshed.share);
    }
    go_to(saved.now);
    if (saved.now.share < 1) overwrite(optimizer_.state(), saved.optimizer);
    optimizer_.resume_at(saved.now.step);
    earlier_seconds_ = saved.seconds;
    progress_.resume_from(saved.now.share);
    fmt::print(stderr, "{:<12}resumed at step {}\n", stage_.name, saved.now.step);
  }

  void take_step() {
    const Moment& now = state_.now;
    if (stage_.refresh) {
      std::vector<uint32_t> random = random_state(hardware_);
      if (stage_.refresh(now.step, now.share)) {
        state_.refreshed = {now.step, now.share, to_vector(flattened(weights_)), std::move(random)};
        graph_ = nullptr;
      }
    }
    const auto refill = [this] { gradient_ = differentiate(stage_, hardware_); };
    if (hardware_.capture_graphs && !graph_ && steps_here_++ >= kStepsBeforeCapture)
      graph_ = hardware_.accelerator->capture(refill);
    graph_ ? graph_() : refill();
    optimizer_.step(gradient_.by_parameter, rate_at(stage_.schedule, now.share));
  }

  /// Rank 0's clock counts, and a signal to any rank stops all. Returns that signal.
  int agree_on_progress() {
    const Ranks& ranks = *hardware_.ranks;
    std::array<double, 3> shared{ranks.leads() ? earlier_seconds_ + progress_.seconds() : 0,
                                 stop_signal() != 0 ? 1.0 : 0.0, stop_signal() == SIGINT ? 1.0 : 0.0};
    ranks.sum(shared);
    const Schedule& schedule = stage_.schedule;
    state_.seconds = shared[0];
    const auto steps = static_cast<double>(++state_.now.step);
    state_.now.share = schedule.seconds ? state_.seconds / *schedule.seconds : steps / schedule.steps;
    if (shared[1] == 0) return 0;
    return shared[2] > 0 ? SIGINT : SIGTERM;
  }

  std::vector<float> finite_values(const std::vector<Tensor>& tensors) const {
    const Tensor flat = flattened(tensors);
    if (!flat.isfinite().all().item<bool>())
      throw std::runtime_error(
          fmt::format("the {} diverged by step {}; lower [train] rate", stage_.name, state_.now.step));
    return to_vector(flat);
  }

  void check() {
    std::vector<float> weights = finite_values(weights_);
    if (!stage_.validate) {
      state_.score = gradient_.loss.item<double>();
      return;
    }
    std::array score{hardware_.ranks->leads() ? stage_.validate() : 0};
    hardware_.ranks->sum(score);
    log("validation_error", score[0]);
    if (!(score[0] < (state_.best_weights.empty() ? INFINITY : state_.score))) return;
    state_.score = score[0];
    state_.best_weights = std::move(weights);
  }

  void log(const char* measure, double value) const {
    if (journal_ != nullptr) journal_->log(stage_.name, state_.now.step, state_.seconds, measure, value);
  }

  void save() {
    state_.now.weights = finite_values(weights_);
    state_.now.random = random_state(hardware_);
    state_.optimizer = state_.now.share < 1 ? finite_values(optimizer_.state()) : std::vector<float>{};
    journal_->save(stage_.name, state_);
  }

  const Stage& stage_;
  const Hardware& hardware_;
  Journal* journal_;
  Optimizer optimizer_;
  std::vector<Tensor> weights_;
  Progress progress_;
  StageState state_;
  double earlier_seconds_ = 0;
  int64_t steps_here_ = 0;
  Gradient gradient_;
  std::function<void()> graph_;  // refills gradient_ in place
};

}  // namespace

Gradient differentiate(const Stage& stage, const Hardware& hardware) {
  const Tensor loss = stage.loss();
  std::vector<Tensor> parts = take_gradients(loss, stage.parameters);
  if (hardware.ranks->count() == 1) return {loss.detach(), parts};
  parts.push_back(loss);
  const Tensor flat = flattened(parts);
  sum_over_ranks(flat, hardware);
  if (!stage.splits_batch) flat.div_(hardware.ranks->count());
  parts = shaped_like(flat, parts);
  return {parts.back(), {parts.begin(), parts.end() - 1}};
}

StageReport run_stage(const Stage& stage, const Hardware& hardware, Journal* journal) {
  return StageRun(stage, hardware, journal).run();
}

}  // namespace lissom
