#pragma once

#include <algorithm>

#include "deploy/runtime/packed_network.h"
#include "deploy/runtime/packed_shape.h"

namespace lissom {

/// Gives the force, once in each step.
class NodeNetwork {
 public:
  NodeNetwork(const ModelData& data, const Kernels& kernels)
      : kernels_(kernels),
        network_(data.integrator, kernels),
        latent_(data.integrator.outputs()),
        centers_(data.integrator.input_center),
        gains_(data.integrator.input_gain),
        strongest_(data.nodes.strongest),
        familiar_(data.nodes.familiar),
        stride_(node_stride(data.nodes)) {
    const size_t free = data.nodes.free_count;
    for (size_t axis = 0; axis < 3 && latent_ > 0; ++axis) {
      List<float> by_node(free * latent_), by_vector(by_node.size());
      for (size_t i = 0; i < by_node.size(); ++i)
        by_node[i] = by_vector[i % latent_ * free + i / latent_] =
            data.nodes.force_basis[(3 * (i / latent_) + axis) * latent_ + i % latent_];
      encoders_[axis] = pack_float(by_vector, free);
      spreaders_[axis] = pack_float(by_node, latent_);
    }
  }

  /// Sets the loads of `state`. `features` are the driver's.
  void run(float* state, const float* features, float share, float* scratch) const {
    float* loads = state + 6 * stride_;
    std::fill_n(loads, 3 * stride_, 0.0F);
    if (latent_ == 0 || share == 0) return;
    alignas(64) float sums[2][kMaxForceLatent]{};
    for (size_t axis = 0; axis < 3; ++axis) {
      const std::array products{Product{.input = state + axis * stride_, .output = sums[0]},
                                Product{.input = state + (3 + axis) * stride_, .output = sums[1]}};
      kernels_.multiply_add(encoders_[axis], products.data(), products.size());
    }
    Activations values;
    std::copy_n(features, centers_.size() - 2 * latent_,
                std::copy_n(sums[1], latent_, std::copy_n(sums[0], latent_, values.begin())));
    float squares = 0;
    for (size_t i = 0; i < centers_.size(); ++i) {
      const float scaled = (values[i] - centers_[i]) * gains_[i];
      squares += scaled * scaled;
    }
    const float gate = std::min(2 - squares / familiar_, 1.0F);
    if (!(gate > 0)) return;
    network_.run(&values, 1);
    const float limit = share * gate * strongest_;
    for (size_t axis = 0; axis < 3; ++axis) {
      const size_t rows = spreaders_[axis].rows;
      std::fill_n(scratch, rows, 0.0F);
      const Product product{.input = values.data(), .output = scratch};
      kernels_.multiply_add(spreaders_[axis], &product, 1);
      for (size_t i = 0; i < rows; ++i)
        loads[axis * stride_ + i] = limit * scratch[i] / std::sqrt(1 + scratch[i] * scratch[i]);
    }
  }

 private:
  const Kernels& kernels_;
  PackedNetwork network_;
  size_t latent_;
  List<float> centers_, gains_;
  float strongest_, familiar_;
  size_t stride_;
  std::array<FloatMatrix, 3> encoders_, spreaders_;  // for each axis
};

}  // namespace lissom
