#pragma once

#include "training/device/accelerator.h"
#include "training/nodes/reel_tables.h"
#include "training/tensor.h"

namespace lissom {

/// A node model's lessons on some reels, as autograd functions of its laws. Each is one fused pass, which
/// finds the gradient along with the loss.
class Lessons {
 public:
  /// The back end must work on that device.
  Lessons(std::shared_ptr<const NodeBackend> backend, const NodeBody& nodes, ReelTables tables,
          at::Device device);

  /// Plays every reel, and keeps the states that the other lessons start from. It refills one tensor.
  void play(const Tensor& laws, float nudge = 0) const;
  /// The sum of the losses from those slots.
  Tensor loss(const Tensor& laws, const LessonSettings& settings, const Tensor& slots) const;

  /// As ReelTables has them, on the device.
  Tensor slots_before(int rows) const;
  int longest_reel() const { return std::ranges::max(tables_.used); }
  /// For each slot: the places and then the moves; the features; and the targets.
  const Tensor& states() const { return states_; }
  Tensor features() const { return features_.slice(0, 0, std::nullopt, tables_.spacing); }
  Tensor targets() const { return targets_.slice(0, 0, std::nullopt, tables_.spacing); }

  /// Without autograd. A row for each group of the back end: the gradient by the laws, and then the loss.
  Tensor run(const Tensor& laws, const LessonSettings& settings, const Tensor& slots) const;

 private:
  std::shared_ptr<const NodeBackend> backend_;
  int64_t law_count_;
  ReelTables tables_;  // without the values, which are in these
  Tensor drives_, targets_, features_, states_, first_slots_;
};

/// On the GPU, if there is one.
std::shared_ptr<const NodeBackend> node_backend(const NodeBody& nodes, const Hardware& hardware);

}  // namespace lissom
