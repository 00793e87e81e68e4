#pragma once

#include "training/networks/latent_model.h"

namespace lissom {

struct Rigging;

/// A skeleton's driver rows, with their skinning matrices. Cloth lies where the limbs have just been, so a
/// state only makes sense with the rows around its own, and this finds them.
class SkeletonRows {
 public:
  /// Appends the takes, and numbers their `drivers` in place.
  void add(const Rigging& rigging, const Takes& takes, const Tensor& drivers);

  bool empty() const { return !drivers_.defined(); }
  /// The rows that many steps later, or earlier, but within their clips.
  Tensor shifted(const Tensor& drivers, int steps) const;
  Tensor skinning(const Tensor& drivers) const;

 private:
  Tensor drivers_, skinning_;
};

}  // namespace lissom
