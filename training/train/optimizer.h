#pragma once

#include "training/recipe/recipe.h"
#include "training/tensor.h"

namespace lissom {

/// Backpropagates, and returns the gradient of each parameter.
std::vector<Tensor> take_gradients(const Tensor& loss, const std::vector<Tensor>& parameters);

/// Fused Adam. As SOAP (Vyas et al. 2024) it runs in the eigenbasis of each weight matrix's gradient
/// covariances, which copes with the potential's stiff directions. A step never reads a value back from the
/// device.
class Optimizer {
 public:
  Optimizer(std::vector<Tensor> parameters, const Schedule& schedule);

  void step(std::vector<Tensor> gradients, double rate);

  /// With the number of steps taken, these tensors are all that it remembers.
  std::vector<Tensor> state() const;
  void resume_at(int64_t steps) { steps_ = steps; }

 private:
  struct Eigenbasis {
    Tensor row_covariance, column_covariance;
    Tensor rows, columns;

    Tensor into(const Tensor& matrix) const { return rows.t().mm(matrix).mm(columns); }
    Tensor out_of(const Tensor& matrix) const { return rows.mm(matrix).mm(columns.t()); }
  };

  /// Scales a gradient that is far longer than the recent ones.
  void clip(const std::vector<Tensor>& gradients);
  void track(size_t index, const Tensor& gradient);

  std::vector<Tensor> parameters_;
  bool precondition_;
  double weight_decay_;
  Tensor usual_norm_;  // undefined without clipping
  std::vector<std::optional<Eigenbasis>> bases_;
  std::vector<Tensor> momenta_, second_moments_, counts_;
  Tensor count_;  // the steps taken, on the device; every entry of counts_ is this tensor
  int64_t steps_ = 0;
};

}  // namespace lissom
