#pragma once

// The network that adds a bounded force to the nodes, once in each step, and its gradient. It sees the
// leading principal coordinates of their places and of their moves, and the driver's features.

#include "host/nodes/adjoint.h"
#include "host/nodes/lesson.h"

namespace lissom {

/// Hands out consecutive arrays of a block of memory. With no block, it only counts.
template <class T>
struct Arena {
  T* block = nullptr;
  size_t used = 0;

  template <class Value>
  LISSOM_ELEMENT Value* take(size_t count) {
    Value* values = block == nullptr ? nullptr : reinterpret_cast<Value*>(block + used);
    used += count * sizeof(Value) / sizeof(T);
    return values;
  }
};

/// To 1e-5, by squaring.
template <class T>
LISSOM_ELEMENT T logistic(const T& x) {
  const T t = within(x, -16, 16) * (-1.0F / 32);
  T power = 1.0F + t * (1.0F + t * (0.5F + t * (1.0F / 6 + t * (1.0F / 24))));
  for (int i = 0; i < 5; ++i) power = power * power;
  return 1.0F / (1.0F + power);
}

template <class T>
class ForceNetwork {
 public:
  LISSOM_ELEMENT ForceNetwork(const NodeFrame& frame, const float* weights, T* by_weights, Arena<T>& arena)
      : shape_(frame.network),
        coordinates_(3 * frame.free_count),
        weights_(weights),
        by_weights_(by_weights) {
    values_ = arena.template take<T>(shape_.values());
    sums_ = arena.template take<T>(shape_.values());
    by_values_ = arena.template take<T>(shape_.values());
    spread_ = arena.template take<T>(shape_.latent > 0 ? coordinates_ : 0);
  }

  /// `features` are those of a row, for team.read(). Returns how much of the force is let through.
  template <class Team>
  LISSOM_ELEMENT T find_loads(const Team& team, const NodeMotion<T>& motion, const float* features,
                              int stride, Vec3<T>* loads) const {
    const int latent = shape_.latent;
    T squares(0.0F);
    team.each(shape_.width(0), [&](int i) {
      if (i < 2 * latent) {
        const auto* from = reinterpret_cast<const T*>(i < latent ? motion.places : motion.moves);
        values_[i] = product(shape_.basis + i % latent, latent, from, coordinates_);
      } else {
        values_[i] = team.read(features + (i - 2 * latent), stride);
      }
      values_[i] = (values_[i] - shape_.centers[i]) * shape_.gains[i];
      squares += values_[i] * values_[i];
    });
    const T gate = within(T(2.0F - team.sum(squares) / shape_.familiar), 0, 1);
    for (int layer = 0; layer < ForceShape::kLayers; ++layer) {
      const int inputs = shape_.width(layer), outputs = shape_.width(layer + 1),
                to = shape_.values_at(layer + 1);
      const float* matrix = weights_ + shape_.weights_at(layer);
      team.each(outputs, [&](int i) {
        const T sum = sums_[to + i] = matrix[inputs * outputs + i] +
                                      product(matrix + i, outputs, values_ + shape_.values_at(layer), inputs);
        values_[to + i] = layer + 1 < ForceShape::kLayers ? T(sum * logistic(sum)) : sum;
      });
    }
    team.each(coordinates_, [&](int i) {
      const T sum = spread_[i] =
          product(shape_.basis + i * latent, 1, values_ + shape_.values_at(ForceShape::kLayers), latent);
      reinterpret_cast<T*>(loads)[i] =
          shape_.strongest * gate * sum * ScalarOps<T>::inverse_root(1.0F + sum * sum);
    });
    return gate;
  }

  /// After find_loads(), which gave `gate`. Takes `by.loads` on to the weights and the motion, and clears it.
  template <class Team, int Arms>
  LISSOM_ELEMENT void pull_back(const Team& team, const T& gate, const NodeAdjoint<T, Arms>& by) const {
    const int latent = shape_.latent;
    T by_gate(0.0F);
    team.each(coordinates_, [&](int i) {
      T& by_load = reinterpret_cast<T*>(by.loads)[i];
      const T inverse = ScalarOps<T>::inverse_root(1.0F + spread_[i] * spread_[i]);
      const T scaled = shape_.strongest * by_load * inverse;
      by_gate += scaled * spread_[i];
      spread_[i] = scaled * gate * inverse * inverse;
      by_load = 0.0F;
    });
    const T by_squares =
        ScalarOps<T>::if_positive(gate * (1.0F - gate), team.sum(by_gate) * (-1 / shape_.familiar), 0.0F);
    team.each(latent, [&](int i) {
      by_values_[shape_.values_at(ForceShape::kLayers) + i] =
          product(shape_.basis + i, latent, spread_, coordinates_);
    });
    for (int layer = ForceShape::kLayers - 1; layer >= 0; --layer) {
      const int inputs = shape_.width(layer), outputs = shape_.width(layer + 1),
                from = shape_.values_at(layer);
      const T* by_outputs = by_values_ + shape_.values_at(layer + 1);
      team.each(outputs, [&](int i) {
        T* column = by_weights_ + shape_.weights_at(layer) + i;
        const T by_output = by_outputs[i];
        for (int k = 0; k < inputs; ++k) column[k * outputs] += values_[from + k] * by_output;
        column[inputs * outputs] += by_output;
      });
      team.each(inputs, [&](int k) {
        const T sum = product(weights_ + shape_.weights_at(layer) + k * outputs, 1, by_outputs, outputs);
        if (layer == 0) {
          by_values_[k] = (sum + 2.0F * by_squares * values_[k]) * shape_.gains[k];
        } else {
          const T share = logistic(sums_[from + k]);
          by_values_[from + k] = sum * (share + values_[from + k] * (1.0F - share));
        }
      });
    }
    team.each(coordinates_, [&](int i) {
      const float* row = shape_.basis + i * latent;
      reinterpret_cast<T*>(by.motion.places)[i] += product(row, 1, by_values_, latent);
      reinterpret_cast<T*>(by.motion.moves)[i] += product(row, 1, by_values_ + latent, latent);
    });
  }

 private:
  static LISSOM_ELEMENT T product(const float* weights, int stride, const T* values, int count) {
    T even(0.0F), odd(0.0F);  // two sums hide the multiply-add latency
    int i = 0;
    for (; i + 1 < count; i += 2) {
      even += weights[i * stride] * values[i];
      odd += weights[(i + 1) * stride] * values[i + 1];
    }
    if (i < count) even += weights[i * stride] * values[i];
    return even + odd;
  }

  const ForceShape& shape_;
  int coordinates_;
  const float* weights_;
  T* by_weights_;
  T *values_, *sums_, *by_values_;  // of each layer in turn; the sums are before Swish
  T* spread_;                       // over the nodes' coordinates, and later the gradient by that
};

}  // namespace lissom
