#include "training/train/optimizer.h"

#include <ATen/ops/_fused_adam.h>
#include <ATen/ops/geqrf.h>
#include <ATen/ops/linalg_householder_product.h>
#include <ATen/ops/where.h>
#include "training/networks/threads.h"

namespace lissom {
namespace {

constexpr int64_t kTurnInterval = 20;
constexpr int64_t kTrackInterval = 2;
constexpr double kCovarianceDecay = 0.98;

}  // namespace

std::vector<Tensor> take_gradients(const Tensor& loss, const std::vector<Tensor>& parameters) {
  loss.backward();
  std::vector<Tensor> gradients;
  gradients.reserve(parameters.size());
  for (const Tensor& parameter : parameters)
    gradients.push_back(std::exchange(parameter.mutable_grad(), Tensor()));
  return gradients;
}

Optimizer::Side::Side(int64_t size, const at::TensorOptions& options)
    : covariance(at::zeros({size, size}, options)),
      basis(at::eye(size, options)),
      factors(at::empty({size, size}, options).t()),
      reflectors(at::empty({size}, options)) {}

Optimizer::Optimizer(std::vector<Tensor> parameters, const Schedule& schedule, const Hardware& hardware)
    : parameters_(std::move(parameters)),
      precondition_(schedule.optimizer == OptimizerKind::kSoap),
      weight_decay_(schedule.weight_decay),
      count_(at::zeros({}, parameters_.front().options())),
      rate_(count_.clone()),
      tracking_(hardware),
      before_turn_(hardware),
      after_turn_(hardware),
      updating_(hardware) {
  if (schedule.clips_spikes) usual_norm_ = count_.clone();
  for (const Tensor& parameter : parameters_) {
    const at::TensorOptions options = parameter.options();
    for (std::vector<Tensor>* tensors : {&gradients_, &momenta_, &second_moments_})
      tensors->push_back(at::zeros(parameter.sizes(), options));
    counts_.push_back(count_);
    std::optional<Eigenbasis>& basis = bases_.emplace_back();
    if (precondition_ && parameter.dim() == 2)
      basis = {.rows = {parameter.size(0), options}, .columns = {parameter.size(1), options}};
  }
}

std::vector<Tensor> Optimizer::state() const {
  std::vector<Tensor> tensors{count_};
  if (usual_norm_.defined()) tensors.push_back(usual_norm_);
  for (size_t i = 0; i < parameters_.size(); ++i) {
    tensors.insert(tensors.end(), {momenta_[i], second_moments_[i]});
    if (const std::optional<Eigenbasis>& basis = bases_[i])
      tensors.insert(tensors.end(), {basis->rows.covariance, basis->columns.covariance, basis->rows.basis,
                                     basis->columns.basis});
  }
  return tensors;
}

void Optimizer::receive(const std::vector<Tensor>& gradients) {
  const at::NoGradGuard no_grad;
  for (size_t i = 0; i < gradients.size(); ++i) gradients_[i].copy_(gradients[i]);
  if (usual_norm_.defined()) clip();
}

void Optimizer::clip() {
  Tensor squares = at::zeros({}, count_.options());
  for (const Tensor& gradient : gradients_) squares += gradient.flatten().dot(gradient.flatten());
  const Tensor norm = squares.sqrt() + 1e-30;
  const Tensor known = usual_norm_ > 0;
  const Tensor allowed = at::where(known, norm.minimum(2 * usual_norm_), norm);
  usual_norm_.copy_(at::where(known, usual_norm_.lerp(allowed, 0.1), allowed));
  const Tensor scale = allowed / norm;
  for (const Tensor& gradient : gradients_) gradient.mul_(scale);
}

bool Optimizer::turns_next() const {
  return steps_ % (steps_ < kTurnInterval ? kTrackInterval : kTurnInterval) == 0;
}

void Optimizer::step(double rate) {
  const at::NoGradGuard no_grad;
  const bool has_bases = std::ranges::any_of(bases_, [](const auto& basis) { return basis.has_value(); });
  if (has_bases && steps_ % kTrackInterval == 0) tracking_([this] { track_covariances(); });
  if (has_bases && turns_next()) turn_bases();
  rate_.fill_(rate);
  updating_([this] { update(); });
  ++steps_;
}

void Optimizer::for_each_matrix(const std::function<void(size_t, Eigenbasis&)>& job) {
  for_each_job(count_.device(), precondition_ ? bases_.size() : 0, [&](size_t i) {
    if (std::optional<Eigenbasis>& basis = bases_[i]) job(i, *basis);
  });
}

void Optimizer::track_covariances() {
  for_each_matrix([this](size_t i, Eigenbasis& basis) {
    basis.rows.covariance.addmm_(gradients_[i], gradients_[i].t(), kCovarianceDecay);
    basis.columns.covariance.addmm_(gradients_[i].t(), gradients_[i], kCovarianceDecay);
  });
}

void Optimizer::turn_bases() {
  before_turn_([this] {
    for_each_matrix([this](size_t i, Eigenbasis& basis) {
      momenta_[i].copy_(basis.out_of(momenta_[i]));
      for (const Side* side : {&basis.rows, &basis.columns})
        side->factors.copy_(
            side->basis.addmm(side->covariance / (side->covariance.trace() + 1e-30), side->basis, 1e-7));
    });
  });
  // cuSOLVER does not promise that these can be captured.
  for_each_matrix([](size_t, Eigenbasis& basis) {
    for (Side* side : {&basis.rows, &basis.columns}) {
      at::geqrf_out(side->factors, side->reflectors, side->factors);
      at::linalg_householder_product_out(side->factors, side->factors, side->reflectors);
    }
  });
  after_turn_([this] {
    for_each_matrix([this](size_t i, Eigenbasis& basis) {
      for (const Side* side : {&basis.rows, &basis.columns}) side->basis.copy_(side->factors);
      momenta_[i].copy_(basis.into(momenta_[i]));
    });
  });
}

void Optimizer::update() {
  // Adam moves these: the parameter, or its change in the eigenbasis.
  std::vector<Tensor> targets = parameters_, gradients = gradients_;
  for_each_matrix([&](size_t i, Eigenbasis& basis) {
    gradients[i] = basis.into(gradients_[i]);
    targets[i] = at::zeros(gradients[i].sizes(), count_.options());
  });
  count_.add_(1);
  at::_fused_adam_(targets, gradients, momenta_, second_moments_, {}, counts_, rate_,
                   precondition_ ? 0.95 : 0.9, precondition_ ? 0.99 : 0.999, 0, precondition_ ? 1e-12 : 1e-8,
                   false, false);
  for_each_matrix([&](size_t i, Eigenbasis& basis) {
    if (weight_decay_ > 0) parameters_[i].addcmul_(parameters_[i], rate_, -weight_decay_);
    parameters_[i].addmm_(basis.rows.basis.mm(targets[i]), basis.columns.basis.t());
  });
}

}  // namespace lissom
