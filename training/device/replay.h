#pragma once

#include <utility>

#include "training/device/accelerator.h"

namespace lissom {

/// Device work that is done again and again. Where the hardware captures graphs, it is launched as one.
class Replay {
 public:
  explicit Replay(const Hardware& hardware)
      : device_(hardware.capture_graphs ? hardware.accelerator : nullptr) {}

  /// `work` must be the same at each call, on the same tensors, and must not wait for the device. A graph
  /// refills the tensors that it made, in place.
  void operator()(const std::function<void()>& work) {
    // Libraries allocate on first use, which a capture does not allow.
    if (!device_ || !std::exchange(has_run_, true)) return work();
    if (!graph_) graph_ = device_->capture(work);
    graph_();
  }
  /// For when the work has changed.
  void forget() { graph_ = nullptr; }

 private:
  std::shared_ptr<const Accelerator> device_;
  bool has_run_ = false;
  std::function<void()> graph_;
};

}  // namespace lissom
