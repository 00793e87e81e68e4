// Energy and gradient of 500 samples at the paper's sizes on one thread: the fused op against LibTorch
// operations with autograd, on the CPU and on a GPU if there is one. Both go through the same backward call.

#include <benchmark/benchmark.h>

#include <iostream>

#include "datasets/shapes.h"
#include "host/base/parallel.h"
#include "host/base/progress.h"
#include "host/bench/flops.h"
#include "host/motion/generate.h"
#include "host/prepare/make_body.h"
#include "training/bench/composed_potential.h"
#include "training/bench/flop_count.h"
#include "training/device/accelerator.h"
#include "training/networks/latent_model.h"
#include "training/networks/threads.h"
#include "training/potential/potential.h"
#include "training/potential/potential_op.h"

namespace lissom {
namespace {

constexpr int kBatch = 500;
constexpr int kBasis = 50;
constexpr double kStep = 1.0 / 30;

struct Workload {
  Body body;
  Subspace subspace;
  ReducedBody reduced;
  Tensor coefficients, frames;
};

/// Smooth random waves stand in for a trained basis; the cost does not depend on the values.
Workload make_workload(const Mesh& mesh) {
  Scene scene;
  scene.material = {.young = 1e6,
                    .poisson = 0.45,
                    .density = 1000,
                    .thickness = 0.003,
                    .radius = 0.0007,
                    .model = "stvk",
                    .bending = Bending::kHinges};
  scene.simulation.integrator = Integrator::kImplicitEuler;
  scene.train.model = ModelName::kNetwork;
  if (mesh.strands.empty()) scene.attach.vertices = {0};
  Workload work{.body = make_body(scene, mesh),
                .subspace = {},
                .reduced = {},
                .coefficients = 1e-3 * uniform_noise({3, kBatch, kBasis}, at::zeros({})),
                .frames = {}};
  const Eigen::Matrix3Xf rest = work.body.rest.positions.cast<float>();
  work.subspace.mean = rest.reshaped();
  work.subspace.basis.resize(rest.size(), kBasis);
  for (auto vector : work.subspace.basis.colwise())
    vector = (10 * Eigen::Matrix3f::Random() * rest).array().sin().eval().reshaped();
  work.reduced = reduce_body(work.body, work.subspace, kStep);
  Random random(0, 0);
  work.frames =
      step_frames_of(driver_table({}, {{.poses = generate_motion({}, kStep, kBatch, random)}})).contiguous();
  return work;
}

/// Returns the gradient on the CPU, which also waits for a GPU.
template <class Energy>
Tensor gradient_of(const Workload& work, at::Device device, const Energy& energy) {
  const Tensor all = work.coefficients.to(device);
  const Tensor current = all[0].clone().set_requires_grad(true);
  energy(current, all[1], all[2], work.frames.to(device)).sum().backward();
  return current.grad().cpu();
}

Tensor fused_gradient(const Workload& work, const Potential& potential, at::Device device) {
  return gradient_of(work, device, [&](const auto&... arguments) {
    return incremental_potential(potential, arguments...).energy;
  });
}

void register_workload(const std::string& name, const Mesh& mesh,
                       const std::shared_ptr<const Accelerator>& gpu) {
  const auto work = std::make_shared<const Workload>(make_workload(mesh));
  const auto add = [&](const std::string& kind, const auto& run) {
    benchmark::RegisterBenchmark((kind + "/" + name).c_str(), run)
        ->UseRealTime()
        ->Unit(benchmark::kMillisecond);
  };
  const auto composed = [work](at::Device device) {
    return [work, device](benchmark::State& state) {
      const ComposedPotential peer(work->reduced, device);
      const auto energy = [&](const auto&... arguments) { return peer.energy(arguments...); };
      const Tensor expected = fused_gradient(*work, *make_full_space_potential(work->reduced), at::kCPU);
      if (((gradient_of(*work, device, energy) - expected).norm() / expected.norm()).item<float>() > 1e-2) {
        state.SkipWithError("the two gradients differ");
      }
      for ([[maybe_unused]] const auto iteration : state) gradient_of(*work, device, energy);
    };
  };
  add("composed", composed(at::kCPU));
  add("fused", [work](benchmark::State& state) {
    const auto potential = make_full_space_potential(work->reduced);
    const Stopwatch watch;
    for ([[maybe_unused]] const auto iteration : state) fused_gradient(*work, *potential, at::kCPU);
    const double rate =
        static_cast<double>(state.iterations()) * kBatch / watch.seconds() * flops_per_sample(work->reduced);
    state.counters["gflops"] = rate / 1e9;
    state.counters["share_of_peak"] = rate / peak_flops_per_second();
  });
  if (work->body.kind == MeshKind::kSolid) {
    add("quartic", [work, built = std::make_shared<std::unique_ptr<Potential>>()](benchmark::State& state) {
      std::unique_ptr<Potential>& potential = *built;
      if (!potential) potential = make_quartic_potential(work->body, work->subspace, kStep);
      for ([[maybe_unused]] const auto iteration : state) fused_gradient(*work, *potential, at::kCPU);
    });
  }
  if (!gpu) return;
  const at::Device device = device_at(gpu->index());
  add("composed-cuda", composed(device));
  add("fused-cuda", [work, gpu, device](benchmark::State& state) {
    const auto potential = gpu->make_potential(work->reduced);
    fused_gradient(*work, *potential, device);  // warm-up
    for ([[maybe_unused]] const auto iteration : state) fused_gradient(*work, *potential, device);
  });
}

}  // namespace
}  // namespace lissom

int main(int argc, char** argv) try {
  using namespace lissom;
  benchmark::Initialize(&argc, argv);
  const auto gpu = open_hardware().accelerator;
  set_thread_count(1);
  const SerialLibTorch serial;
  register_workload("armadillo-size", make_tail(5, 134), gpu);  // 3,350 vertices
  register_workload("hair-rotation", make_hair(120, 30), gpu);
  register_workload("hair-translation", make_hair(60, 30), gpu);
  register_workload("cloth", make_hanging_sheet(0.6, 0.8, 12, 16), gpu);
  benchmark::RunSpecifiedBenchmarks();
  benchmark::ClearRegisteredBenchmarks();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
