#include "tests/cuda/backends.h"

#include "tests/cuda/shim.h"
// After the shim, which defines what the kernels expect of the compiler.
#include "cuda/pipeline.cuh"

namespace lissom {
namespace {

class ShimPotential : public Potential {
 public:
  explicit ShimPotential(const ReducedBody& body) : Potential(body.size), pipeline_(body) {}

  void evaluate(const PotentialBatch& batch) const override {
    std::vector<float> workspace(pipeline_.workspace_floats(batch.samples),
                                 NAN);  // shows any read before a write
    pipeline_.evaluate(cuda::ShimDevice(dim3(cuda::kBlockSamples, cuda::kBlockItems)), batch,
                       workspace.data());
  }
  const char* name() const override { return "CUDA kernels on the CPU shim"; }

 private:
  cuda::Pipeline<cuda::ShimDevice> pipeline_;
};

}  // namespace

std::unique_ptr<Potential> make_shim_potential(const ReducedBody& body) {
  return std::make_unique<ShimPotential>(body);
}

}  // namespace lissom
