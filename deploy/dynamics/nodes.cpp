#include <algorithm>
#include <cstring>
#include <utility>

#include "deploy/driver/node_step.h"
#include "deploy/dynamics/kinds.h"
#include "deploy/dynamics/packed_nodes.h"
#include "deploy/runtime/instance.h"
#include "deploy/runtime/packed_shape.h"

namespace lissom {
namespace {

constexpr size_t kStackScratch = 6144;  // floats; a larger model's instances have their own
constexpr uint32_t kNodeDetails = 2;    // without the network, and with it

/// What follows the nodes' rows in a latent. The skinning matrices at the last substep come after it.
struct NodeMemory {
  PoseCode code;              // when the network last ran
  std::array<float, 4> calm;  // the pull and the stiffness that calm steps are counted under
  float substeps;             // since the network last ran
};
constexpr size_t kMemoryValues = sizeof(NodeMemory) / sizeof(float);

DynamicsTraits node_traits(const ModelData& data, size_t scratch) {
  DynamicsTraits traits{.full_detail = kNodeDetails,
                        .substeps = data.nodes.substeps,
                        .scratch = scratch > kStackScratch ? scratch : 0,
                        .rest_latent = node_rows(data.nodes, data.nodes.rest)};
  traits.rest_latent.resize(3 * traits.rest_latent.size() + kMemoryValues + data.skeleton.skinning_size());
  return traits;
}

/// Gives the force, once in each step.
class NodeNetwork {
 public:
  NodeNetwork(const ModelData& data, const Kernels& kernels)
      : kernels_(kernels),
        network_(data.integrator, kernels),
        latent_(data.integrator.outputs()),
        centers_(data.integrator.input_center),
        gains_(data.integrator.input_gain),
        strongest_(data.nodes.strongest),
        familiar_(data.nodes.familiar),
        stride_(node_stride(data.nodes)) {
    const size_t free = data.nodes.free_count;
    for (size_t axis = 0; axis < 3 && latent_ > 0; ++axis) {
      List<float> by_node(free * latent_), by_vector(by_node.size());
      for (size_t i = 0; i < by_node.size(); ++i)
        by_node[i] = by_vector[i % latent_ * free + i / latent_] =
            data.nodes.force_basis[(3 * (i / latent_) + axis) * latent_ + i % latent_];
      encoders_[axis] = pack_float(by_vector, free);
      spreaders_[axis] = pack_float(by_node, latent_);
    }
  }

  /// Sets the loads of `state`. `features` are the driver's.
  void run(float* state, const float* features, float share, float* scratch) const {
    float* loads = state + 6 * stride_;
    std::fill_n(loads, 3 * stride_, 0.0F);
    if (latent_ == 0 || share == 0) return;
    alignas(64) float sums[2][kMaxForceLatent]{};
    for (size_t axis = 0; axis < 3; ++axis) {
      const std::array products{Product{.input = state + axis * stride_, .output = sums[0]},
                                Product{.input = state + (3 + axis) * stride_, .output = sums[1]}};
      kernels_.multiply_add(encoders_[axis], products.data(), products.size());
    }
    Activations values;
    std::copy_n(features, centers_.size() - 2 * latent_,
                std::copy_n(sums[1], latent_, std::copy_n(sums[0], latent_, values.begin())));
    float squares = 0;
    for (size_t i = 0; i < centers_.size(); ++i) {
      const float scaled = (values[i] - centers_[i]) * gains_[i];
      squares += scaled * scaled;
    }
    const float gate = std::min(2 - squares / familiar_, 1.0F);
    if (!(gate > 0)) return;
    network_.run(&values, 1);
    const float limit = share * gate * strongest_;
    for (size_t axis = 0; axis < 3; ++axis) {
      const size_t rows = spreaders_[axis].rows;
      std::fill_n(scratch, rows, 0.0F);
      const Product product{.input = values.data(), .output = scratch};
      kernels_.multiply_add(spreaders_[axis], &product, 1);
      for (size_t i = 0; i < rows; ++i)
        loads[axis * stride_ + i] = limit * scratch[i] / std::sqrt(1 + scratch[i] * scratch[i]);
    }
  }

 private:
  const Kernels& kernels_;
  PackedNetwork network_;
  size_t latent_;
  List<float> centers_, gains_;
  float strongest_, familiar_;
  size_t stride_;
  std::array<FloatMatrix, 3> encoders_, spreaders_;  // for each axis
};

class NodeDynamics final : public Dynamics {
 public:
  NodeDynamics(const ModelData& data, const Kernels& kernels, NodeBlocks blocks)
      : Dynamics(node_traits(data, std::max(blocks.scratch_floats(kernels.lanes), node_stride(data.nodes)))),
        blocks_(std::move(blocks)),
        network_(data, kernels),
        count_(data.nodes.count()),
        stride_(node_stride(data.nodes)),
        capsule_joints_(data.nodes.capsule_joints),
        capsules_(data.nodes.capsules),
        pose_decoder_(data.nodes.pose_decoder) {}

  void integrate(const PackedModel& model, std::span<const StepJob> group) const override {
    for (const StepJob& job : group) flow(model, job);
  }
  void stop(float* latent) const override { std::fill_n(latent + 3 * stride_, 3 * stride_, 0.0F); }

  void jump(const PackedModel& model, const StepJob& job) const override {
    alignas(64) float stack[kStackScratch];
    Matrices now;
    felt_matrices(model, job, now);
    float* state = job.state->latents[0].data();
    model.kernels.carry_nodes(blocks_, {.matrices = {matrices_of(state), now.data()},
                                        .state = state,
                                        .stride = stride_,
                                        .scratch = traits.scratch > 0 ? job.scratch : stack});
    std::copy_n(now.begin(), model.skeleton.skinning_size(), matrices_of(state));
    std::ranges::copy(job.pose.code, state + 9 * stride_);
  }

 private:
  using Matrices = std::array<float, kMatrixValues * kMaxModelJoints>;

  float* matrices_of(float* state) const { return state + 9 * stride_ + kMemoryValues; }

  /// A filter acts on the pose code, so what it changes there is added to the matrices.
  void felt_matrices(const PackedModel& model, const StepJob& job, Matrices& felt) const {
    const size_t size = model.skeleton.skinning_size();
    job.matrices != nullptr ? std::copy_n(job.matrices, size, felt.begin())
                            : std::fill_n(felt.begin(), size, 0.0F);
    for (size_t k = 0; k < model.pose_code; ++k) {
      for (size_t i = 0; job.filtered[k] != 0 && i < size; ++i)
        felt[i] += job.filtered[k] * pose_decoder_[i * model.pose_code + k];
    }
    const float bound = std::max(blocks_.reach, 4.0F);
    for (size_t i = 0; i < size; ++i) felt[i] = felt[i] > -bound ? std::min(felt[i], bound) : -bound;
  }

  /// Counts calm substeps. It sleeps after a second of them.
  bool sleeps(const PackedModel& model, const StepJob& job, const CoarseStep& step, const Matrices& matrices,
              NodeMemory& memory) const {
    constexpr double kCalmSpeed = 3e-3;  // of the object's size, a second
    constexpr float kCalmChange = 1e-4F;
    const double h = model.tick();
    const auto slowest = static_cast<float>(kCalmSpeed * model.size * h);
    const auto faintest = static_cast<float>(100 * kCalmChange * h * h);  // a thousandth of gravity
    InstanceState& state = *job.state;
    float* latent = state.latents[0].data();
    const auto is_slow = [&](float move) { return std::abs(move) <= slowest; };
    bool calm = std::abs(step.stiffness - memory.calm[3]) <= kCalmChange * step.stiffness;
    for (size_t i = 0; calm && i < 3; ++i) {
      calm = is_slow(step.jolt[i]) && std::abs(step.pull[i] - memory.calm[i]) <= faintest &&
             is_slow(step.turn[3 * i + (i + 1) % 3] * static_cast<float>(model.size)) &&
             std::all_of(latent + (3 + i) * stride_, latent + (3 + i) * stride_ + count_, is_slow);
    }
    for (size_t i = 0; calm && i < model.skeleton.skinning_size(); ++i)
      calm = std::abs(matrices[i] - matrices_of(latent)[i]) <= kCalmChange;
    if (!calm) memory.calm = {step.pull[0], step.pull[1], step.pull[2], step.stiffness};
    const auto enough = static_cast<uint32_t>(std::lround(1 / h));
    state.calm_steps = calm ? std::min(state.calm_steps + static_cast<uint32_t>(job.substeps), enough) : 0;
    return state.calm_steps == enough;
  }

  /// Nodes that an impossible pose has flung can pass through each other in every substep, and never calm
  /// down.
  bool is_racing(const float* latent) const {
    const float limit = blocks_.fastest / 2;
    int racing = 0;  // without branches, so that it is vectorised
    for (size_t axis = 3; axis < 6; ++axis) {
      for (size_t i = 0; i < count_; ++i)
        racing |= static_cast<int>(std::abs(latent[axis * stride_ + i]) > limit);
    }
    return racing != 0;
  }

  /// Takes the job's substeps, over which the driver moves at a steady rate.
  void flow(const PackedModel& model, const StepJob& job) const {
    InstanceState& state = *job.state;
    float* latent = state.latents[0].data();
    const size_t total = job.substeps, size = model.skeleton.skinning_size();
    const Placement from = state.step_poses[0];
    CoarseStep step = node_step(model, model.tick(), total, state.step_poses[1].frame, from.frame,
                                job.pose.frame, *job.controls);
    for (float* shift : {step.jolt.data(), step.pull.data()}) {
      for (size_t i = 0; i < 3; ++i) {
        if (std::abs(shift[i]) > blocks_.fastest) state.status |= LISSOM_STATUS_INPUT_LIMITED;
        shift[i] = std::clamp(shift[i], -blocks_.fastest, blocks_.fastest);
      }
    }
    const double last = 1 - 1 / static_cast<double>(total);
    state.step_poses[0] = job.pose;
    state.step_poses[1] = {.frame = interpolate(from.frame, job.pose.frame, last),
                           .code = mixed(from.code, 1 - last, job.pose.code, last)};

    Matrices matrices;
    felt_matrices(model, job, matrices);
    NodeMemory memory;
    std::memcpy(&memory, latent + 9 * stride_, sizeof memory);
    if (job.may_sleep && sleeps(model, job, step, matrices, memory)) {
      state.status |= LISSOM_STATUS_ASLEEP;
      stop(latent);
      return;
    }
    state.status &= ~uint32_t{LISSOM_STATUS_ASLEEP};
    float* earlier = matrices_of(latent);
    for (size_t i = 0; i < size; ++i) matrices[i] += job.ahead * (earlier[i] - matrices[i]);

    alignas(64) float stack[kStackScratch];
    std::array<PosedCapsule, kMaxCapsules> posed[2];
    NodeRun run{.step = &step,
                .total = total,
                .matrices = {earlier, matrices.data()},
                .capsules = {pose_capsules(capsule_joints_, capsules_, earlier, posed[0]),
                             pose_capsules(capsule_joints_, capsules_, matrices.data(), posed[1])},
                .state = latent,
                .stride = stride_,
                .scratch = traits.scratch > 0 ? job.scratch : stack};
    auto since = memory.substeps > 0 && memory.substeps < static_cast<float>(traits.substeps)
                     ? static_cast<size_t>(memory.substeps)
                     : 0;
    for (; run.first < total; run.first = run.end) {
      if (since == 0) {
        const double share = static_cast<double>(run.first) / static_cast<double>(total);
        const PoseCode code = mixed(from.code, 1 - share, job.pose.code, share);
        const NodeFeatures features = node_features(model, step, code, std::exchange(memory.code, code));
        network_.run(latent, features.data(), job.detail != nullptr ? job.detail->share_of(1) : 1,
                     run.scratch);
      }
      run.end = std::min(total, run.first + traits.substeps - since);
      model.kernels.node_substeps(blocks_, run);
      since = (since + run.end - run.first) % traits.substeps;
    }
    if (is_racing(latent)) {
      stop(latent);
      state.status |= LISSOM_STATUS_STATE_LIMITED;
    }
    memory.substeps = static_cast<float>(since);
    std::memcpy(latent + 9 * stride_, &memory, sizeof memory);
    std::copy_n(matrices.begin(), size, earlier);
  }

  NodeBlocks blocks_;
  NodeNetwork network_;
  size_t count_, stride_;
  List<uint32_t> capsule_joints_;
  List<float> capsules_, pose_decoder_;
};

}  // namespace

Owned<Dynamics> make_node_dynamics(const ModelData& data, const Kernels& kernels) {
  return make_owned<Dynamics, NodeDynamics>(data, kernels, pack_nodes(data.nodes, kernels.lanes));
}

}  // namespace lissom
