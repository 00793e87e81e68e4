#include "training/train/tensor_state.h"

#include <ATen/Context.h>

namespace lissom {
namespace {

void copy_from_flat(const std::vector<Tensor>& tensors, const Tensor& flat) {
  const std::vector<Tensor> sources = shaped_like(flat, tensors);
  for (size_t i = 0; i < tensors.size(); ++i) tensors[i].detach().copy_(sources[i]);
}

std::vector<at::Generator> generators_of(const Hardware& hardware) {
  std::vector<at::Generator> generators{at::globalContext().defaultGenerator(at::kCPU)};
  if (hardware.accelerator)
    generators.push_back(at::globalContext().defaultGenerator(device_at(hardware.cuda_index())));
  return generators;
}

}  // namespace

Tensor flattened(const std::vector<Tensor>& tensors) {
  std::vector<Tensor> rows;
  rows.reserve(tensors.size());
  for (const Tensor& tensor : tensors) rows.push_back(tensor.detach().reshape({-1}));
  return at::cat(rows);
}

std::vector<Tensor> shaped_like(const Tensor& flat, const std::vector<Tensor>& tensors) {
  std::vector<Tensor> views;
  int64_t first = 0;
  for (const Tensor& tensor : tensors) {
    if (first + tensor.numel() <= flat.numel())
      views.push_back(flat.narrow(0, first, tensor.numel()).view(tensor.sizes()));
    first += tensor.numel();
  }
  if (first != flat.numel())
    throw std::runtime_error(
        "the checkpoint does not fit these networks; delete the .lsc files to train from the start");
  return views;
}

void overwrite(const std::vector<Tensor>& tensors, const std::vector<float>& values) {
  copy_from_flat(tensors, to_tensor(values));
}

std::vector<uint32_t> random_state(const Hardware& hardware) {
  std::vector<uint32_t> words;
  for (const at::Generator& generator : generators_of(hardware)) {
    const Tensor state = generator.get_state();
    const auto* first = static_cast<const uint32_t*>(state.const_data_ptr());
    words.insert(words.end(), first, first + state.numel() / 4);
  }
  return words;
}

void restore_random_state(const std::vector<uint32_t>& state, const Hardware& hardware) {
  std::span<const uint32_t> left = state;
  for (at::Generator& generator : generators_of(hardware)) {
    const Tensor bytes = generator.get_state();
    const auto words = static_cast<size_t>(bytes.numel() / 4);
    if (left.size() < words) return;
    std::copy_n(left.begin(), words, static_cast<uint32_t*>(bytes.data_ptr()));
    generator.set_state(bytes);
    left = left.subspan(words);
  }
}

void sum_over_ranks(const Tensor& values, const Hardware& hardware) {
  if (hardware.ranks->count() == 1) return;
  const std::span span(values.data_ptr<float>(), values.numel());
  hardware.accelerator ? hardware.accelerator->sum_over_ranks(span) : hardware.ranks->sum(span);
}

void copy_from_leader(const std::vector<Tensor>& tensors, const Hardware& hardware) {
  const Tensor flat = flattened(tensors);
  if (!hardware.ranks->leads()) flat.zero_();
  sum_over_ranks(flat, hardware);
  copy_from_flat(tensors, flat);
}

}  // namespace lissom
