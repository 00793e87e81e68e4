#pragma once

#include "host/energy/reduced_body.h"

namespace lissom {

/// The incremental potential of a batch, and its gradient, in one pass. Back ends agree on the gradient, and
/// on the energy up to a term that does not depend on `current`.
class Potential {
 public:
  explicit Potential(int size) : size_(size) {}
  virtual ~Potential() = default;

  virtual void evaluate(const PotentialBatch& batch) const = 0;
  virtual const char* name() const = 0;
  /// The GPU whose memory a batch must be in, or -1 for the CPU's.
  virtual int cuda_index() const { return -1; }
  /// Coefficients per sample.
  int size() const { return size_; }

 private:
  int size_;
};

}  // namespace lissom
