#include "tests/cuda/backends.h"

#include "training/device/accelerator.h"
#include "training/potential/potential_op.h"

namespace lissom {
namespace {

class GpuPotential : public Potential {
 public:
  GpuPotential(std::shared_ptr<const Accelerator> gpu, const ReducedBody& body)
      : Potential(body.size), gpu_(std::move(gpu)), potential_(gpu_->make_potential(body)) {}

  void evaluate(const PotentialBatch& batch) const override {
    const auto upload = [&](const float* values, int width) {
      return to_tensor(values, {batch.samples, width}).to(device_at(gpu_->index()));
    };
    const Tensor current = upload(batch.current, size()).set_requires_grad(true);
    const Tensor energy =
        incremental_potential(*potential_, current, upload(batch.last, size()), upload(batch.before, size()),
                              upload(batch.frames, kStepFrameValues))
            .energy;
    energy.sum().backward();
    std::ranges::copy(to_vector(energy), batch.energy);
    std::ranges::copy(to_vector(current.grad()), batch.gradient);
  }
  const char* name() const override { return potential_->name(); }

 private:
  std::shared_ptr<const Accelerator> gpu_;
  std::unique_ptr<Potential> potential_;
};

}  // namespace

std::unique_ptr<Potential> make_gpu_potential(const ReducedBody& body) {
  std::shared_ptr<const Accelerator> gpu = open_hardware().accelerator;
  return gpu ? std::make_unique<GpuPotential>(std::move(gpu), body) : nullptr;
}

}  // namespace lissom
