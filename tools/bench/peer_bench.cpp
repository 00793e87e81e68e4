// A frame of the paper's layer shapes in eager LibTorch on one thread, and the decoder's Jacobian-vector
// product, which a solver in latent space would need many times a frame. peer_bench FOLDER also writes those
// models there, as .lsm and .onnx.

#include <iostream>

#include "deploy/bench/frame_timer.h"
#include "deploy/bench/synthetic_model.h"
#include "deploy/format/model_file.h"
#include "deploy/io/files.h"
#include "host/base/parallel.h"
#include "tools/onnx/onnx_export.h"
#include "training/networks/latent_model.h"
#include "training/networks/threads.h"

namespace lissom {
namespace {

void register_shape(const LayerShape& shape, const char* folder) {
  const ModelData data = synthetic_model(shape);
  if (folder != nullptr) {
    write_file(std::filesystem::path(folder) / (shape.name + ".lsm"),
               serialize_model(data, Precision::kHalf));
    write_file(std::filesystem::path(folder) / (shape.name + ".onnx"), to_onnx(data));
  }
  const LatentModel model(data);
  const Tensor mean = to_tensor(data.mean);
  const Tensor basis = to_tensor(data.basis).view({mean.numel(), -1});
  const Tensor driver = driver_table(data, {{.poses = Clip(1)}});
  const Tensor rest = to_tensor(data.rest_latent).unsqueeze(0);
  register_frames("libtorch/" + shape.name, [=] {
    return [=, last = rest, before = rest](size_t) mutable {
      const at::NoGradGuard no_grad;
      before = std::exchange(last, model.predict(last, before, driver));
      benchmark::DoNotOptimize(at::linear(model.decoder.forward(last), basis, mean).data_ptr());
    };
  });
  register_frames("jvp/" + shape.name, [=] {
    return [=, vertex = basis.narrow(0, 0, 3)](size_t) {  // one vertex, as in the paper
      const Tensor latent = rest.clone().set_requires_grad(true);
      at::linear(model.decoder.forward(latent), vertex).sum().backward();
      benchmark::DoNotOptimize(latent.grad().data_ptr());
    };
  });
}

}  // namespace
}  // namespace lissom

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  lissom::set_thread_count(1);
  const lissom::SerialLibTorch serial;
  for (const lissom::LayerShape& shape : lissom::paper_shapes())
    lissom::register_shape(shape, argc > 1 ? argv[1] : nullptr);
  benchmark::RunSpecifiedBenchmarks();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
