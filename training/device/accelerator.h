#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "host/base/monitor.h"
#include "host/nodes/backend.h"
#include "host/verlet/batch.h"
#include "training/cluster/ranks.h"
#include "training/potential/backend.h"

namespace lissom {

/// One CUDA device. While it exists, the thread that opened it works on that device, on a stream of its own.
class Accelerator {
 public:
  virtual ~Accelerator() = default;

  virtual int index() const = 0;
  virtual std::string name() const = 0;
  /// The same for two processes just if they share the GPU.
  virtual uint64_t identity() const = 0;
  virtual void seed(uint64_t seed) const = 0;
  virtual std::unique_ptr<Potential> make_potential(const ReducedBody& body) const = 0;
  virtual BatchBackend batch_backend() const = 0;
  virtual std::unique_ptr<NodeBackend> node_backend(const NodeBody& body) const = 0;
  /// Records the device work of `enqueue` as a graph without running it, and returns what runs the graph.
  virtual std::function<void()> capture(const std::function<void()>& enqueue) const = 0;
  /// Opens an NCCL communicator with the other ranks' devices. Every rank must call it.
  virtual void join(const Ranks& ranks) const = 0;
  /// Enqueues an all-reduce of device memory, in place.
  virtual void sum_over_ranks(std::span<float> values) const = 0;
};

/// Where training runs.
struct Hardware {
  std::shared_ptr<const Accelerator> accelerator;  // null for the CPU
  bool capture_graphs = false;
  std::shared_ptr<const Ranks> ranks = std::make_shared<Ranks>();

  int cuda_index() const { return accelerator ? accelerator->index() : -1; }
};

enum class DeviceKind { kAutomatic, kCpu, kCuda };

struct DeviceRequest {
  DeviceKind kind = DeviceKind::kAutomatic;
  std::optional<int> gpu;  // without a number, each rank on a machine takes a GPU of its own
  bool capture_graphs = true;
};

/// Empty unless it is cpu, or auto or cuda with an optional :N.
std::optional<DeviceRequest> parse_device(const std::string& text);
/// The reverse.
std::string device_name(const DeviceRequest& request);

/// Every rank gets a GPU of its own, or none does. Throws std::runtime_error if kCuda cannot be met. Call it
/// before any other use of LibTorch, which looks for its CUDA half only once.
Hardware open_hardware(const DeviceRequest& request = {},
                       const std::shared_ptr<const Ranks>& ranks = std::make_shared<Ranks>(),
                       const Monitor& monitor = {});

/// Those that training could use.
int count_gpus();

}  // namespace lissom

// What liblissom_cuda.so exports. It is loaded on demand, so that a CPU run never maps LibTorch's CUDA
// libraries.
extern "C" int lissom_cuda_device_count();
/// Throws std::exception for a GPU that cannot run the kernels.
extern "C" lissom::Accelerator* lissom_cuda_open(int index);
