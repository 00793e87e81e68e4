#include "training/networks/device_coarse_op.h"

#include <torch/csrc/autograd/custom_function.h>

#include <bit>

namespace lissom {
namespace {

static_assert(sizeof(CoarseDrive) == sizeof(CoarseStep));
constexpr int64_t kDriveValues = sizeof(CoarseDrive) / sizeof(float);

enum Held : uint8_t { kEdges, kLaws, kResponse, kRows, kTapePositions, kTapeEdges, kTapeLoads };

}  // namespace

Tensor CoarseDevice::solve(const Tensor& matrix, const Tensor& right) const {
  const Tensor inverse = matrix.detach().clone(at::MemoryFormat::Contiguous);
  kernels.invert(inverse.data_ptr<double>(), static_cast<int>(inverse.size(0)));
  // A step of refinement, whose derivative is the solution's.
  const Tensor guess = inverse.mm(right.detach());
  return guess + inverse.mm(right - matrix.mm(guess));
}

struct DeviceCoarseOp::Function : torch::autograd::Function<Function> {
  static Tensor forward(torch::autograd::AutogradContext* context, at::TensorList weights,
                        const Tensor& starts, const Tensor& rows, const DeviceCoarseOp* op) {
    std::vector<Tensor> held = weights.vec();
    held.push_back(rows);
    for (const int width : {op->nodes_, 3 * op->cells_, 3 * op->cells_ + op->nodes_})
      held.push_back(at::empty({3 * rows.numel() * op->substeps_, width}, starts.options()));
    Tensor latents = at::empty({rows.size(0), rows.size(1), starts.size(1)}, starts.options());
    op->kernels_.roll_out(op->batch_of(held), starts.const_data_ptr<float>(), latents.data_ptr<float>());
    context->save_for_backward(held);
    context->saved_data["op"] = reinterpret_cast<intptr_t>(op);
    return latents;
  }

  static torch::autograd::variable_list backward(torch::autograd::AutogradContext* context,
                                                 const torch::autograd::variable_list& by_outputs) {
    const auto* op = std::bit_cast<const DeviceCoarseOp*>(context->saved_data["op"].toInt());
    const std::vector<Tensor> held = context->get_saved_variables();
    const Tensor edges = held[kEdges].narrow(0, 0, op->nodes_).t().contiguous(),
                 response = held[kResponse].t().contiguous(), by_latents = by_outputs[0].contiguous();
    const Tensor by_forces = at::empty(held[kTapePositions].sizes(), edges.options());
    const Tensor by_laws = at::zeros({held[kRows].size(1), kCellLaws, op->cells_}, edges.options());
    op->kernels_.pull_back(op->batch_of(held), {.transposed_edges = edges.const_data_ptr<float>(),
                                                .transposed_response = response.const_data_ptr<float>(),
                                                .by_latents = by_latents.const_data_ptr<float>(),
                                                .by_forces = by_forces.data_ptr<float>(),
                                                .by_laws = by_laws.data_ptr<float>()});
    const Tensor& by_edges = held[kTapeEdges];
    const Tensor by_mean = by_edges.view({by_edges.size(0) / 3, 3, by_edges.size(1)}).sum(0);
    return {at::cat({held[kTapePositions].t().mm(by_edges), by_mean}),
            by_laws.sum(0),
            held[kTapeLoads].t().mm(by_forces),
            {},
            {},
            {}};
  }
};

DeviceCoarseOp::DeviceCoarseOp(const CoarseData& body, const std::vector<CoarseStep>& drives,
                               const CoarseDevice& device)
    : kernels_(device.kernels),
      nodes_(static_cast<int>(body.nodes)),
      cells_(static_cast<int>(body.cells)),
      substeps_(static_cast<int>(body.substeps)),
      inertia_(to_tensor(body.inertia).to(device.device)),
      drives_(to_tensor(reinterpret_cast<const float*>(drives.data()), {std::ssize(drives), kDriveValues})
                  .to(device.device)) {
  TORCH_CHECK(body.nodes <= kMaxCoarseNodes && body.cells <= kMaxCells, "the coarse body is too large");
}

Tensor DeviceCoarseOp::operator()(const std::vector<Tensor>& weights, const Tensor& starts,
                                  const Tensor& rows) const {
  const auto dense = [&](const Tensor& tensor) {
    TORCH_CHECK(tensor.device() == drives_.device(), "a coarse body on ", drives_.device(),
                " cannot take tensors on ", tensor.device());
    return tensor.contiguous();
  };
  const std::vector<Tensor> own{dense(weights[kEdges]), dense(weights[kLaws]), dense(weights[kResponse])};
  return Function::apply(at::TensorList(own), dense(starts), dense(rows), this);
}

CoarseBatch DeviceCoarseOp::batch_of(const std::vector<Tensor>& held) const {
  return {.nodes = nodes_,
          .cells = cells_,
          .substeps = substeps_,
          .steps = static_cast<int>(held[kRows].size(0)),
          .rollouts = static_cast<int>(held[kRows].size(1)),
          .inertia = inertia_.const_data_ptr<float>(),
          .edges = held[kEdges].const_data_ptr<float>(),
          .laws = held[kLaws].const_data_ptr<float>(),
          .response = held[kResponse].const_data_ptr<float>(),
          .drives = static_cast<const CoarseDrive*>(drives_.const_data_ptr()),
          .rows = held[kRows].const_data_ptr<int64_t>(),
          .tape = {.positions = held[kTapePositions].data_ptr<float>(),
                   .edges = held[kTapeEdges].data_ptr<float>(),
                   .loads = held[kTapeLoads].data_ptr<float>()}};
}

}  // namespace lissom
