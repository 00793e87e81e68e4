// runtime_bench [MODEL.lsm]: a frame in the runtime against Eigen float32 and against merely reading the
// weights.

#include <iostream>

#include "deploy/bench/eigen_player.h"
#include "deploy/bench/frame_timer.h"
#include "deploy/bench/synthetic_model.h"
#include "deploy/runtime/packed_matrix.h"
#include "deploy/tools/player.h"

namespace lissom {
namespace {

constexpr size_t kLoop = 1024;

std::vector<lissom_pose> pose_loop() {
  std::vector<lissom_pose> poses(kLoop);
  for (size_t i = 0; i < kLoop; ++i) poses[i] = swaying_pose(static_cast<double>(i) / 30);
  return poses;
}

/// Each frame advances and decodes `count` instances, each into its own buffer.
void register_crowd(const std::string& name, const Model& model, size_t count) {
  register_frames(name, [=] {
    const size_t vertices = model.vertex_count();
    std::vector<Instance> instances;
    std::vector<lissom_instance*> handles;
    Aligned<float> positions(count * round_up(3 * vertices, 16));
    std::vector<lissom_output> outputs;
    for (size_t i = 0; i < count; ++i) {
      handles.push_back(instances.emplace_back(model).get());
      instances.back().set(LISSOM_SETTING_SLEEP, 0);
      outputs.push_back({.positions = &positions[i * round_up(3 * vertices, 16)],
                         .normals = nullptr,
                         .position_stride = 0,
                         .normal_stride = 0,
                         .vertex_capacity = vertices,
                         .space = LISSOM_SPACE_WORLD});
    }
    return [=, poses = pose_loop(),
            owners = std::pair(std::move(instances), std::move(positions))](size_t frame) {
      lissom_advance_many(handles.data(), count, model.time_step(), &poses[frame % (kLoop - count)]);
      lissom_decode_many(handles.data(), count, outputs.data());
    };
  });
}

/// Two bytes for each weight, read once in order. A yardstick for the memory, and no lower bound.
void register_floor(const std::string& name, const ModelData& data) {
  size_t weights = data.basis.size();
  for (const NetworkData* network : {&data.integrator, &data.decoder}) {
    for (const LayerData& layer : network->layers) weights += layer.weights.size();
  }
  register_frames(name, [=] {
    return [values = Eigen::VectorXi::Ones(static_cast<Eigen::Index>(weights / 2)).eval()](size_t) {
      benchmark::DoNotOptimize(values.sum());
    };
  });
}

void register_all(const char* model_file) {
  for (const LayerShape& shape : paper_shapes()) {
    const ModelData data = synthetic_model(shape);
    register_crowd("lissom/" + shape.name, load_model(data, Precision::kHalf), 1);
    register_frames("eigen/" + shape.name, [=] {
      return [peer = EigenPlayer(data), poses = pose_loop()](size_t frame) mutable {
        const auto& [position, rotation] = poses[frame % kLoop];
        benchmark::DoNotOptimize(
            peer.frame({.position = std::to_array(position), .rotation = std::to_array(rotation)}).data());
      };
    });
    register_floor("floor/" + shape.name, data);
    if (shape.name == "armadillo")
      register_crowd("crowd-256/" + shape.name, load_model(data, Precision::kHalf), 256);
  }
  if (model_file == nullptr) return;
  register_crowd("lissom/model", read_model(model_file), 1);
  register_crowd("crowd-256/model", read_model(model_file), 256);
  register_floor("floor/model", read_model_data(model_file));
}

}  // namespace
}  // namespace lissom

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  lissom::register_all(argc > 1 ? argv[1] : nullptr);
  benchmark::RunSpecifiedBenchmarks();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
