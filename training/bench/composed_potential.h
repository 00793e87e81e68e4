#pragma once

#include "host/energy/reduced_body.h"
#include "training/tensor.h"

namespace lissom {

/// The peer of the fused op: the same potential written with LibTorch operations, differentiated by autograd.
/// It covers driver-frame bodies without links, away from folded rods.
class ComposedPotential {
 public:
  ComposedPotential(const ReducedBody& body, at::Device device);
  Tensor energy(const Tensor& current, const Tensor& last, const Tensor& before, const Tensor& frames) const;

 private:
  /// One kind of element: an index tensor per corner, and its other floats as (value, element, 1).
  struct Table {
    std::vector<Tensor> corners;
    Tensor values;
  };
  template <class Element>
  static Table table_of(const std::vector<Element>& elements, at::Device device);

  Tensor mean_, basis_, masses_;
  Table tets_, triangles_, hinges_, stretches_, bends_;
};

}  // namespace lissom
