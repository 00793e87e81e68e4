#pragma once

// The node model's lessons, with one sample in each block. A whole lesson and its gradient are one launch. No
// two threads write one value, so results are deterministic.

#include <new>

#include "cuda/block_device.cuh"
#include "cuda/gathered_elements.cuh"
#include "host/nodes/backend.h"
#include "host/nodes/potential.h"

namespace lissom::cuda {

/// All that a launch reads.
struct LessonLaunch {
  NodeFrame frame;
  NodeMesh mesh;
  GatheredElements elements;
  LessonSettings settings;
  NodeReels reels;
  LessonBatch batch;
  float* workspace;
  size_t far_floats;   // of each block, in the workspace
  size_t near_floats;  // after those, if they do not fit in shared memory; otherwise 0
};

/// The team of host/nodes. Every thread of the block must make every call.
struct LessonTeam {
  const LessonLaunch& launch;
  int64_t slot;
  float* room;
  Vec3<float>* element_slots;

  template <class Work>
  __device__ void each(int count, const Work& work) const {
    each_in_block(count, work);
  }
  __device__ Vec3<float> across(int link, const Vec3<float>* values) const {
    return values[launch.frame.neighbours[link]];
  }
  __device__ float read(const float* values, int stride) const { return values[slot * stride]; }
  __device__ void write(float* values, int stride, float value) const { values[slot * stride] = value; }
  __device__ float sum(float value) const { return sum_in_block(value, room); }
  __device__ float elastic_gradient(const Vec3<float>* positions, Vec3<float>* gradient) const {
    return launch.elements.find_gradient(positions, element_slots, gradient);
  }
};

/// The start of a block's shared memory. Its dozens of pointers would not fit in registers.
template <int Arms>
struct alignas(16) LessonBlock {
  LessonLaunch launch;
  Arena<float> near, far;
  LessonRun<float, Arms> lesson;
  Vec3<float>* element_slots;
  float room[kMostBlockThreads];

  /// Without a workspace, it only counts its memory.
  LISSOM_ELEMENT LessonBlock(const LessonLaunch& given, float* own)
      : launch(given),
        near{own == nullptr
                 ? nullptr
                 : (launch.near_floats > 0 ? own + launch.far_floats : reinterpret_cast<float*>(this + 1))},
        far{own},
        lesson(launch.frame, launch.mesh, launch.settings, launch.batch.laws, near, far),
        element_slots(far.take<Vec3<float>>(
            launch.settings.kind == Lesson::kPotential ? launch.elements.slot_count() : 0)) {}
};

template <class Device, int Arms, Lesson Kind>
__global__ void __launch_bounds__(kMostBlockThreads, 1) take_lessons(LessonLaunch given) {
  auto* block = static_cast<LessonBlock<Arms>*>(Device::shared_memory());
  const int sample = static_cast<int>(blockIdx.x);
  if (threadIdx.x == 0)
    new (block) LessonBlock<Arms>(given, given.workspace + sample * (given.far_floats + given.near_floats));
  __syncthreads();
  const LessonLaunch& launch = block->launch;
  const LessonTeam team{launch, launch.batch.slots[sample], block->room, block->element_slots};
  const float loss =
      block->lesson.template run<Kind>(team, launch.mesh, launch.reels, launch.settings, sample);
  if constexpr (Kind != Lesson::kPlay) {
    const int laws = launch.frame.law_count();
    float* row = launch.batch.results + static_cast<size_t>(sample) * (laws + 1);
    team.each(laws + 1, [&](int i) { row[i] = i < laws ? block->lesson.rollout.by_laws[i] : loss; });
  }
}

template <class Device, int Arms>
class DeviceLessons : public NodeBackend {
 public:
  DeviceLessons(std::shared_ptr<const Device> device, const NodeBody& body)
      : device_(std::move(device)),
        body_{
            .frame = body.frame(copies_.placer()),
            .mesh = body.mesh_view(copies_.placer()),
            .elements = {body.mesh.elements, static_cast<int>(body.mesh.vertices.size()), copies_.placer()}} {
  }

  int group() const override { return 1; }
  size_t workspace_floats(const LessonSettings& settings, int samples) const override {
    const Plan plan = plan_for(settings);
    return samples * (plan.launch.far_floats + plan.launch.near_floats);
  }

  void run(const LessonSettings& settings, const NodeReels& reels, const LessonBatch& batch,
           float* workspace) const override {
    auto [launch, shared_bytes] = plan_for(settings);
    launch.reels = reels;
    launch.batch = batch;
    launch.workspace = workspace;
    const bool on_mesh = settings.kind == Lesson::kPotential;
    const auto kernel = on_mesh                            ? take_lessons<Device, Arms, Lesson::kPotential>
                        : settings.kind == Lesson::kFollow ? take_lessons<Device, Arms, Lesson::kFollow>
                                                           : take_lessons<Device, Arms, Lesson::kPlay>;
    device_->launch_blocks(kernel,
                           {.blocks = batch.samples,
                            .items = on_mesh ? launch.mesh.vertex_count : launch.frame.count,
                            .shared_bytes = shared_bytes},
                           launch);
  }

 private:
  struct Plan {
    LessonLaunch launch;
    size_t shared_bytes;
  };

  Plan plan_for(const LessonSettings& settings) const {
    Plan plan{.launch = body_, .shared_bytes = sizeof(LessonBlock<Arms>)};
    plan.launch.settings = settings;
    const LessonBlock<Arms> counted(plan.launch, nullptr);
    plan.launch.far_floats = counted.far.used;
    if (const size_t all = plan.shared_bytes + sizeof(float) * counted.near.used;
        all <= device_->shared_limit()) {
      plan.shared_bytes = all;
    } else {
      plan.launch.near_floats = counted.near.used;
    }
    return plan;
  }

  std::shared_ptr<const Device> device_;
  DeviceCopies<Device> copies_{*device_};
  LessonLaunch body_;
};

template <class Device>
std::unique_ptr<NodeBackend> device_lessons(std::shared_ptr<const Device> device, const NodeBody& body) {
  if (body.arms == 1) return std::make_unique<DeviceLessons<Device, 1>>(std::move(device), body);
  return std::make_unique<DeviceLessons<Device, kMostArms>>(std::move(device), body);
}

}  // namespace lissom::cuda
