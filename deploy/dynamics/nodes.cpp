#include <algorithm>
#include <cstring>
#include <utility>

#include "deploy/driver/node_step.h"
#include "deploy/dynamics/kinds.h"
#include "deploy/dynamics/node_net.h"
#include "deploy/dynamics/node_network.h"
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
  float watched;              // the capsule that is next looked at
  float pierced_seconds;      // for which it has been through the net, and then been let out
  float wary_seconds;   // for which they must all be clear, before one is let out again in the same pose
  PoseCode freed_code;  // when one last was
};
constexpr size_t kMemoryValues = sizeof(NodeMemory) / sizeof(float);

DynamicsTraits node_traits(const ModelData& data, size_t scratch) {
  DynamicsTraits traits{.full_detail = kNodeDetails,
                        .substeps = data.nodes.substeps,
                        .calming = 6,
                        .scratch = scratch > kStackScratch ? scratch : 0,
                        .rest_latent = node_rows(data.nodes, data.nodes.rest)};
  traits.rest_latent.resize(3 * traits.rest_latent.size() + kMemoryValues + data.skeleton.skinning_size());
  return traits;
}

class NodeDynamics final : public Dynamics {
 public:
  NodeDynamics(const ModelData& data, const Kernels& kernels, NodeBlocks blocks)
      : Dynamics(node_traits(data, std::max(blocks.scratch_floats(kernels.lanes), node_stride(data.nodes)))),
        blocks_(std::move(blocks)),
        network_(data, kernels),
        net_(data.nodes),
        count_(data.nodes.count()),
        stride_(node_stride(data.nodes)),
        capsule_joints_(data.nodes.capsule_joints),
        capsules_(data.nodes.capsules),
        pose_decoder_(data.nodes.pose_decoder) {}

  void integrate(const PackedModel& model, std::span<const StepJob> group) const override {
    for (const StepJob& job : group) flow(model, job);
  }
  void stop(float* latent) const override { std::fill_n(latent + 3 * stride_, 3 * stride_, 0.0F); }

  void carry(const PackedModel& model, float* rows, const float* from, const float* to) const override {
    model.kernels.carry_nodes(blocks_, rows, stride_, from, to);
  }

  void jump(const PackedModel& model, const StepJob& job) const override {
    Matrices now;
    felt_matrices(model, job, now);
    float* state = job.state->latents[0].data();
    carry(model, state, matrices_of(state), now.data());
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

  /// In the first of the run's scratch.
  const float* find_homes(const PackedModel& model, const NodeRun& run) const {
    std::ranges::copy(model.node_rest, run.scratch);
    carry(model, run.scratch, nullptr, run.matrices[0]);
    return run.scratch;
  }

  /// Looks at one capsule, or a few of many. True if it passes through the nodes, and not through their
  /// homes.
  bool finds_limb_caught(const PackedModel& model, const NodeRun& run, const PoseCode& code,
                         NodeMemory& memory) const {
    constexpr float kOtherPose = 0.1F;  // of the object's size
    const size_t count = capsule_joints_.size();
    float* scratch = run.scratch + 3 * stride_;
    for (size_t looks = (count + 15) / 16; looks > 0; --looks) {
      const size_t watched = memory.watched > 0 && memory.watched < static_cast<float>(count)
                                 ? static_cast<size_t>(memory.watched)
                                 : 0;
      const PosedCapsule& capsule = run.capsules[0][watched];
      if (net_.is_pierced(capsule, run.state, stride_, scratch) &&
          !net_.is_pierced(capsule, find_homes(model, run), stride_, scratch)) {
        // Where letting it out did not help, trying again in the same pose would only make it twitch.
        return memory.wary_seconds <= 0 ||
               std::ranges::any_of(mixed(code, 1, memory.freed_code, -1),
                                   [&](float change) { return std::abs(change) > kOtherPose * model.size; });
      }
      memory.watched = static_cast<float>(watched + 1);
    }
    memory.wary_seconds = std::max(memory.wary_seconds - static_cast<float>(model.step), 0.0F);
    return false;
  }

  /// A cut or an impossible pose can drag a limb through the part. If it stays there, the nodes are drawn to
  /// their homes, through the capsules.
  void free_limbs(const PackedModel& model, const StepJob& job, bool looks, NodeMemory& memory,
                  NodeRun& run) const {
    constexpr float kCaught = 0.4F, kFree = kCaught + 0.25F, kWary = 10;  // s
    const auto seconds = static_cast<float>(model.tick() * static_cast<double>(run.total));
    if (!(memory.pierced_seconds >= kCaught)) {
      if (!looks) return;
      const bool caught = finds_limb_caught(model, run, job.pose.code, memory);
      const float counted =
          std::min(memory.pierced_seconds + std::max(seconds, static_cast<float>(model.step)), kCaught);
      memory.pierced_seconds = caught ? counted : 0;
      if (caught) job.state->calm_steps = 0;
      return;
    }
    const float* homes = find_homes(model, run);
    const float share = seconds / std::max(seconds, kFree - memory.pierced_seconds);
    for (size_t i = 0; i < 3 * stride_; ++i) run.state[i] += share * (homes[i] - run.state[i]);
    stop(run.state);
    memory.pierced_seconds = share < 1 ? memory.pierced_seconds + seconds : 0;
    if (share < 1) run.capsules = {};
    memory.wary_seconds = kWary;
    memory.freed_code = job.pose.code;
    job.state->calm_steps = 0;
    job.state->status |= LISSOM_STATUS_STATE_LIMITED;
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
    free_limbs(model, job, since == 0 || since + total > traits.substeps, memory, run);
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
  NodeNet net_;
  size_t count_, stride_;
  List<uint32_t> capsule_joints_;
  List<float> capsules_, pose_decoder_;
};

}  // namespace

Owned<Dynamics> make_node_dynamics(const ModelData& data, const Kernels& kernels) {
  return make_owned<Dynamics, NodeDynamics>(data, kernels, pack_nodes(data.nodes, kernels.lanes));
}

}  // namespace lissom
