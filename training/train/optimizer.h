#pragma once

#include "training/device/replay.h"
#include "training/plan/schedule.h"
#include "training/tensor.h"

namespace lissom {

/// Backpropagates, and returns the gradient of each parameter.
std::vector<Tensor> take_gradients(const Tensor& loss, const std::vector<Tensor>& parameters);

/// Fused Adam. As SOAP (Vyas et al. 2024) it runs in the eigenbasis of each weight matrix's gradient
/// covariances, which copes with the potential's stiff directions. A step never reads a value back from the
/// device.
class Optimizer {
 public:
  Optimizer(std::vector<Tensor> parameters, const Schedule& schedule, const Hardware& hardware = {});

  /// Takes the next step's gradients. It can be captured along with their computation.
  void receive(const std::vector<Tensor>& gradients);
  void step(double rate);
  /// Whether the next step turns the eigenbases, if there are any.
  bool turns_next() const;

  /// With the number of steps taken, these tensors are all that it remembers.
  std::vector<Tensor> state() const;
  void resume_at(int64_t steps) { steps_ = steps; }

 private:
  /// Of a matrix's rows, or of its columns.
  struct Side {
    Side(int64_t size, const at::TensorOptions& options);

    Tensor covariance, basis;
    Tensor factors, reflectors;  // where the next basis is orthogonalised; column-major, as LAPACK has it
  };
  struct Eigenbasis {
    Side rows, columns;

    Tensor into(const Tensor& matrix) const { return rows.basis.t().mm(matrix).mm(columns.basis); }
    Tensor out_of(const Tensor& matrix) const { return rows.basis.mm(matrix).mm(columns.basis.t()); }
  };

  /// Scales a gradient that is far longer than the recent ones.
  void clip();
  void track_covariances();
  /// One round of orthogonal iteration towards their eigenvectors.
  void turn_bases();
  void update();
  void for_each_matrix(const std::function<void(size_t index, Eigenbasis& basis)>& job);

  std::vector<Tensor> parameters_;
  bool precondition_;
  double weight_decay_;
  Tensor usual_norm_;  // undefined without clipping
  std::vector<std::optional<Eigenbasis>> bases_;
  std::vector<Tensor> gradients_, momenta_, second_moments_, counts_;
  Tensor count_;  // the steps taken, on the device; every entry of counts_ is this tensor
  Tensor rate_;
  int64_t steps_ = 0;
  Replay tracking_, before_turn_, after_turn_, updating_;
};

}  // namespace lissom
