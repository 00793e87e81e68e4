#include "training/train/optimizer.h"

#include <ATen/ops/_fused_adam.h>
#include <ATen/ops/linalg_qr.h>
#include <ATen/ops/where.h>
#include "training/networks/threads.h"

namespace lissom {
namespace {

constexpr int64_t kRefreshInterval = 20;
constexpr int64_t kTrackInterval = 2;
constexpr double kCovarianceDecay = 0.98;

/// One round of orthogonal iteration towards the covariance's eigenvectors.
void improve_basis(const Tensor& covariance, Tensor& basis) {
  const Tensor scaled = covariance / (covariance.trace() + 1e-30);
  basis.copy_(std::get<0>(at::linalg_qr(basis.addmm(scaled, basis, 1e-7))));
}

}  // namespace

Optimizer::Optimizer(std::vector<Tensor> parameters, const Schedule& schedule)
    : parameters_(std::move(parameters)),
      precondition_(schedule.optimizer == OptimizerKind::kSoap),
      weight_decay_(schedule.weight_decay),
      count_(at::zeros({}, parameters_.front().options())) {
  if (schedule.clips_spikes) usual_norm_ = count_.clone();
  for (const Tensor& parameter : parameters_) {
    const at::TensorOptions options = parameter.options();
    momenta_.push_back(at::zeros(parameter.sizes(), options));
    second_moments_.push_back(at::zeros(parameter.sizes(), options));
    counts_.push_back(count_);
    std::optional<Eigenbasis>& basis = bases_.emplace_back();
    if (!precondition_ || parameter.dim() != 2) continue;
    const int64_t rows = parameter.size(0);
    const int64_t columns = parameter.size(1);
    basis = {.row_covariance = at::zeros({rows, rows}, options),
             .column_covariance = at::zeros({columns, columns}, options),
             .rows = at::eye(rows, options),
             .columns = at::eye(columns, options)};
  }
}

void Optimizer::clip(const std::vector<Tensor>& gradients) {
  Tensor squares = at::zeros({}, count_.options());
  for (const Tensor& gradient : gradients) squares += gradient.flatten().dot(gradient.flatten());
  const Tensor norm = squares.sqrt() + 1e-30;
  const Tensor allowed = at::where(usual_norm_ > 0, norm.minimum(2 * usual_norm_), norm);
  usual_norm_.lerp_(allowed, steps_ == 0 ? 1.0 : 0.1);
  const Tensor scale = allowed / norm;
  for (const Tensor& gradient : gradients) gradient.mul_(scale);
}

void Optimizer::track(size_t index, const Tensor& gradient) {
  std::optional<Eigenbasis>& basis = bases_[index];
  if (!basis || steps_ % kTrackInterval != 0) return;
  basis->row_covariance.addmm_(gradient, gradient.t(), kCovarianceDecay);
  basis->column_covariance.addmm_(gradient.t(), gradient, kCovarianceDecay);
  if (steps_ % kRefreshInterval != 0 && steps_ > kRefreshInterval) return;
  const Tensor momentum = basis->out_of(momenta_[index]);
  improve_basis(basis->row_covariance, basis->rows);
  improve_basis(basis->column_covariance, basis->columns);
  momenta_[index].copy_(basis->into(momentum));
}

std::vector<Tensor> take_gradients(const Tensor& loss, const std::vector<Tensor>& parameters) {
  loss.backward();
  std::vector<Tensor> gradients;
  gradients.reserve(parameters.size());
  for (const Tensor& parameter : parameters)
    gradients.push_back(std::exchange(parameter.mutable_grad(), Tensor()));
  return gradients;
}

std::vector<Tensor> Optimizer::state() const {
  std::vector<Tensor> tensors{count_};
  if (usual_norm_.defined()) tensors.push_back(usual_norm_);
  for (size_t i = 0; i < parameters_.size(); ++i) {
    tensors.insert(tensors.end(), {momenta_[i], second_moments_[i]});
    if (const std::optional<Eigenbasis>& basis = bases_[i])
      tensors.insert(tensors.end(),
                     {basis->row_covariance, basis->column_covariance, basis->rows, basis->columns});
  }
  return tensors;
}

void Optimizer::step(std::vector<Tensor> gradients, double rate) {
  const at::NoGradGuard no_grad;
  if (usual_norm_.defined()) clip(gradients);
  // Adam moves these: the parameter, or its change in the eigenbasis.
  std::vector<Tensor> targets = parameters_;
  for_each_job(count_.device(), parameters_.size(), [&](size_t i) {
    Tensor& gradient = gradients[i];
    track(i, gradient);
    if (const std::optional<Eigenbasis>& basis = bases_[i]) {
      gradient = basis->into(gradient);
      targets[i] = at::zeros(gradient.sizes(), gradient.options());
    }
  });
  ++steps_;
  count_.add_(1);
  at::_fused_adam_(targets, gradients, momenta_, second_moments_, {}, counts_, rate,
                   precondition_ ? 0.95 : 0.9, precondition_ ? 0.99 : 0.999, 0, precondition_ ? 1e-12 : 1e-8,
                   false, false);
  for_each_job(count_.device(), parameters_.size(), [&](size_t i) {
    if (const std::optional<Eigenbasis>& basis = bases_[i])
      parameters_[i].addmm_(basis->rows.mm(targets[i]), basis->columns.t(), 1 - rate * weight_decay_);
  });
}

}  // namespace lissom
