#pragma once

#include "training/tensor.h"

namespace lissom {

/// Fused Adam. With `precondition` it runs in the eigenbasis of each weight matrix's gradient covariances
/// (SOAP, Vyas et al. 2024), which copes with the potential's stiff directions. A step never reads a value
/// back from the device.
class Optimizer {
 public:
  Optimizer(std::vector<Tensor> parameters, bool precondition);

  /// Backpropagates, and returns the gradient of each parameter.
  std::vector<Tensor> gradients_of(const Tensor& loss) const;
  void step(std::vector<Tensor> gradients, double rate);

 private:
  struct Eigenbasis {
    Tensor row_covariance, column_covariance;
    Tensor rows, columns;

    Tensor into(const Tensor& matrix) const { return rows.t().mm(matrix).mm(columns); }
    Tensor out_of(const Tensor& matrix) const { return rows.mm(matrix).mm(columns.t()); }
  };

  void track(size_t index, const Tensor& gradient);

  std::vector<Tensor> parameters_;
  bool precondition_;
  std::vector<std::optional<Eigenbasis>> bases_;
  std::vector<Tensor> momenta_, second_moments_, counts_;
  Tensor count_;  // the steps taken, on the device; every entry of counts_ is this tensor
  int64_t steps_ = 0;
};

}  // namespace lissom
