#include "training/networks/lesson_op.h"

#include <ATen/ops/arange.h>
#include <torch/csrc/autograd/custom_function.h>

namespace lissom {
namespace {

struct LessonFunction : torch::autograd::Function<LessonFunction> {
  static Tensor forward(torch::autograd::AutogradContext* context, const Tensor& laws, const Tensor& slots,
                        const Lessons* lessons, const LessonSettings* settings) {
    const Tensor sums = lessons->run(laws, *settings, slots).sum(0);
    context->save_for_backward({sums.narrow(0, 0, laws.size(0))});
    return sums[laws.size(0)].clone();
  }

  static torch::autograd::variable_list backward(torch::autograd::AutogradContext* context,
                                                 const torch::autograd::variable_list& by_loss) {
    // A chaotic rollout's gradient can overflow, and says nothing then.
    return {by_loss[0] * context->get_saved_variables()[0].nan_to_num(0, 0, 0), {}, {}, {}};
  }
};

}  // namespace

Lessons::Lessons(std::shared_ptr<const NodeBackend> backend, const NodeBody& nodes, ReelTables tables,
                 at::Device device)
    : backend_(std::move(backend)), law_count_(nodes.frame().law_count()), tables_(std::move(tables)) {
  const int64_t reels = std::ssize(tables_.used), rows = reels * tables_.length;
  const auto moved = [&](std::vector<float>& values) {
    const std::vector<float> own = std::move(values);
    return to_tensor(own.data(), {rows, std::ssize(own) / rows}).to(device);
  };
  drives_ = moved(tables_.drives);
  targets_ = moved(tables_.targets);
  features_ = moved(tables_.features);
  states_ = at::zeros({rows / tables_.spacing, 6 * std::ssize(nodes.near_ends)}, device);
  first_slots_ = (at::arange(reels, at::kLong) * tables_.slots_of_a_reel()).to(device);
}

Tensor Lessons::slots_before(int rows) const {
  std::vector<int64_t> slots = tables_.slots_before(rows);
  return at::from_blob(slots.data(), {std::ssize(slots)}, at::kLong).clone().to(states_.device());
}

Tensor Lessons::run(const Tensor& laws, const LessonSettings& settings, const Tensor& slots) const {
  TORCH_CHECK(laws.dim() == 1 && laws.size(0) == law_count_ && laws.scalar_type() == at::kFloat &&
                  laws.device() == states_.device(),
              "the laws must be ", law_count_, " of float32 on ", states_.device());
  TORCH_CHECK(slots.dim() == 1 && slots.scalar_type() == at::kLong && slots.device() == states_.device(),
              "the slots must be int64 on ", states_.device());
  const Tensor own_laws = laws.contiguous(), own_slots = slots.contiguous();
  const auto samples = static_cast<int>(slots.size(0));
  const int groups =
      settings.kind == Lesson::kPlay ? 0 : (samples + backend_->group() - 1) / backend_->group();
  const Tensor results = at::empty({groups, law_count_ + 1}, states_.options());
  // LibTorch's allocator reuses freed memory only in stream order, so this may go before a kernel has run.
  const Tensor workspace =
      at::empty({static_cast<int64_t>(backend_->workspace_floats(settings, samples))}, states_.options());
  backend_->run(settings,
                {.length = tables_.length,
                 .spacing = tables_.spacing,
                 .drives = drives_.const_data_ptr<float>(),
                 .targets = targets_.numel() > 0 ? targets_.const_data_ptr<float>() : nullptr,
                 .features = features_.const_data_ptr<float>(),
                 .states = states_.data_ptr<float>()},
                {.samples = samples,
                 .slots = own_slots.const_data_ptr<int64_t>(),
                 .laws = own_laws.const_data_ptr<float>(),
                 .results = results.data_ptr<float>()},
                workspace.data_ptr<float>());
  return results;
}

void Lessons::play(const Tensor& laws, float nudge) const {
  run(laws, {.kind = Lesson::kPlay, .nudge = nudge}, first_slots_);
}

Tensor Lessons::loss(const Tensor& laws, const LessonSettings& settings, const Tensor& slots) const {
  return LessonFunction::apply(laws, slots, this, &settings);
}

std::shared_ptr<const NodeBackend> node_backend(const NodeBody& nodes, const Hardware& hardware) {
  return hardware.accelerator ? hardware.accelerator->node_backend(nodes) : simd_node_backend(nodes);
}

}  // namespace lissom
