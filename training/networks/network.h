#pragma once

#include "deploy/format/model_data.h"
#include "training/tensor.h"

namespace lissom {

struct Architecture {
  std::vector<int> hidden;
  bool residual = false;  // on hidden layers that keep their width
  bool batch_norm = false;
  /// The network begins as the least-squares linear map of its sample inputs and outputs. Its layers, which
  /// begin at zero, learn only what that leaves over.
  bool linear_start = false;
};

/// The trainable form of a NetworkData, which defines the function.
class Network {
 public:
  Network() = default;
  /// Fresh layers, scaled to sample inputs and outputs with one row each.
  Network(const Architecture& architecture, const Tensor& inputs, const Tensor& outputs);
  explicit Network(const NetworkData& data, at::Device device = at::kCPU);

  /// `training` normalises by the batch and updates the running statistics.
  Tensor forward(const Tensor& input, bool training = false) const;

  /// Makes the first `size` outputs copies of the first inputs, whatever training does.
  void pass_inputs_through(int64_t size);
  std::vector<Tensor> parameters() const;
  /// The scales and the linear start, which come from the samples.
  std::vector<Tensor> constants() const;
  /// Batch norm's running means and variances.
  std::vector<Tensor> statistics() const;
  /// With batch norm folded into the weights.
  NetworkData data() const;

 private:
  struct BatchNorm {
    Tensor gain, shift, mean, variance;
  };
  struct Layer {
    Tensor weights, bias;
    bool swish = false;
    bool residual = false;
    std::optional<BatchNorm> norm;
  };

  Tensor linear_term() const;

  Tensor input_center_, input_gain_, output_center_, output_scale_;
  Tensor linear_;         // may be undefined
  Tensor linear_change_;  // trained, in units of output_scale_; may be undefined
  std::vector<Layer> layers_;
};

}  // namespace lissom
