#include "training/train/stage.h"

#include <fmt/format.h>

#include <numbers>

#include "host/base/progress.h"
#include "training/run/journal.h"
#include "training/train/optimizer.h"
#include "training/train/tensor_state.h"

namespace lissom {
namespace {

constexpr int kChecks = 10;
constexpr int64_t kStepsPerLog = 100;

double rate_at(const Schedule& schedule, double share) {
  constexpr double kWarmUp = 0.03;
  if (schedule.curve == RateCurve::kConstant) return schedule.rate;
  return schedule.rate * std::min(1.0, (share + 1e-4) / kWarmUp) *
         (0.501 + 0.499 * std::cos(std::numbers::pi * share));
}

class StageRun {
 public:
  StageRun(const Stage& stage, const TrainingContext& context)
      : stage_(stage),
        hardware_(context.hardware),
        journal_(context.journal),
        monitor_(context.monitor),
        optimizer_(stage.parameters, stage.schedule, hardware_),
        weights_(stage.parameters),
        progress_(monitor_, stage.name),
        differentiating_(hardware_),
        following_(hardware_) {
    if (!stage.constants.empty()) {
      std::vector<float> values;
      common_values(context).once(
          stage.name + "'s scales", [&] { values = to_vector(flattened(stage.constants)); }, values);
      overwrite(stage.constants, values);
    }
    weights_.insert(weights_.end(), stage.statistics.begin(), stage.statistics.end());
    if (const StageState* saved = journal_ != nullptr ? journal_->resumed(stage.name) : nullptr)
      resume(*saved);
  }

  StageReport run() {
    Moment& now = state_.now;
    while (now.share < 1) {
      take_step();
      const int checks = static_cast<int>(now.share * kChecks);
      const bool cancelled = agree_on_progress();
      if (progress_.due()) progress_.update(std::min(now.share, 1.0), loss_.item<double>());
      if (now.step % kStepsPerLog == 0) log("loss", loss_.item<double>());
      if (static_cast<int>(now.share * kChecks) > checks) check();
      if (journal_ != nullptr && (journal_->save_is_due() || cancelled || now.share >= 1)) save();
      if (!cancelled) continue;
      hardware_.ranks->wait_for_all();  // for the checkpoint
      throw Cancelled();
    }
    if (!state_.best_weights.empty()) overwrite(weights_, state_.best_weights);
    follow_leader();
    const double score = stage_.validate && state_.best_weights.empty() ? INFINITY : state_.score;
    progress_.finish(
        fmt::format("{} steps, {} {:.3g}", now.step, stage_.validate ? "validation error" : "loss", score));
    return {.steps = now.step, .seconds = state_.seconds, .score = score};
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
    monitor_.tell(NoticeKind::kStatus, fmt::format("{:<12}resumed at step {}", stage_.name, saved.now.step));
  }

  void take_step() {
    const Moment& now = state_.now;
    if (stage_.refresh) {
      std::vector<uint32_t> random = random_state(hardware_);
      if (stage_.refresh(now.step, now.share)) {
        state_.refreshed = {.step = now.step,
                            .share = now.share,
                            .weights = to_vector(flattened(weights_)),
                            .random = std::move(random)};
        if (!stage_.refreshes_in_place) differentiating_.forget();
      }
    }
    differentiating_([this] {
      const Gradient gradient = differentiate(stage_, hardware_);
      loss_ = gradient.loss;
      optimizer_.receive(gradient.by_parameter);
    });
    const bool turns = optimizer_.turns_next();
    optimizer_.step(rate_at(stage_.schedule, now.share));
    if (turns) follow_leader();
  }

  /// Unlike processors round the same update differently, and an eigenbasis magnifies that.
  void follow_leader() {
    if (hardware_.ranks->count() == 1) return;
    following_([this] {
      std::vector<Tensor> tensors = optimizer_.state();
      tensors.insert(tensors.end(), weights_.begin(), weights_.end());
      copy_from_leader(tensors, hardware_);
    });
  }

  /// Rank 0's clock counts, and cancelling any rank stops all. True if one was cancelled.
  bool agree_on_progress() {
    const Ranks& ranks = *hardware_.ranks;
    std::array shared{ranks.leads() ? earlier_seconds_ + progress_.seconds() : 0,
                      monitor_.cancelled() ? 1.0 : 0.0};
    ranks.sum(shared);
    const Schedule& schedule = stage_.schedule;
    state_.seconds = shared[0];
    const auto steps = static_cast<double>(++state_.now.step);
    state_.now.share = schedule.seconds ? state_.seconds / *schedule.seconds : steps / schedule.steps;
    return shared[1] > 0;
  }

  std::vector<float> finite_values(const std::vector<Tensor>& tensors) const {
    std::vector<float> values = to_vector(flattened(tensors));
    if (!std::ranges::all_of(values, [](float value) { return std::isfinite(value); }))
      throw std::runtime_error(
          fmt::format("the {} diverged by step {}; lower [train] rate", stage_.name, state_.now.step));
    return values;
  }

  void check() {
    std::vector<float> weights = finite_values(weights_);
    if (!stage_.validate) {
      if (state_.now.share >= 1) finite_values({loss_});
      state_.score = loss_.item<double>();
      return;
    }
    std::array score{hardware_.ranks->leads() ? stage_.validate() : 0};
    hardware_.ranks->sum(score);
    log("validation_error", score[0]);
    if (!(score[0] <
          (state_.best_weights.empty() ? INFINITY : stage_.schedule.validation_slack * state_.score)))
      return;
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
  const Monitor& monitor_;
  Optimizer optimizer_;
  std::vector<Tensor> weights_;
  Progress progress_;
  StageState state_;
  double earlier_seconds_ = 0;
  Tensor loss_;
  Replay differentiating_, following_;
};

}  // namespace

CommonValues common_values(const TrainingContext& context) {
  return {*context.hardware.ranks, context.journal != nullptr ? &context.journal->common() : nullptr};
}

Gradient differentiate(const Stage& stage, const Hardware& hardware) {
  const Tensor loss = stage.loss();
  std::vector<Tensor> parts = take_gradients(loss, stage.parameters);
  if (hardware.ranks->count() == 1) return {.loss = loss.detach(), .by_parameter = parts};
  parts.push_back(loss);
  const Tensor flat = flattened(parts);
  sum_over_ranks(flat, hardware);
  if (!stage.splits_batch) flat.div_(hardware.ranks->count());
  parts = shaped_like(flat, parts);
  return {.loss = parts.back(), .by_parameter = {parts.begin(), parts.end() - 1}};
}

StageReport run_stage(const Stage& stage, const TrainingContext& context) {
  return StageRun(stage, context).run();
}

}  // namespace lissom
