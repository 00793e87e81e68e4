#include "training/device/accelerator.h"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "host/base/program_folder.h"

namespace lissom {

namespace {

bool has_gpu_driver() { return dlopen("libcuda.so.1", RTLD_LAZY) != nullptr; }

void* load_cuda_back_end() {
  // cuBLAS reads it as it starts. TF32's ten bits are too few for the stiff terms of a potential.
  setenv("NVIDIA_TF32_OVERRIDE", "0", 1);
  return dlopen(beside_program("liblissom_cuda.so").c_str(), RTLD_NOW | RTLD_GLOBAL);
}

int device_count(void* library) {
  return reinterpret_cast<decltype(&lissom_cuda_device_count)>(dlsym(library, "lissom_cuda_device_count"))();
}

/// A GPU, or why there is none.
struct Attempt {
  std::shared_ptr<const Accelerator> accelerator;
  std::string obstacle;
};

Attempt open_here(const DeviceRequest& request, const Ranks& ranks) {
  if (request.kind == DeviceKind::kCpu || (request.kind == DeviceKind::kAutomatic && !has_gpu_driver()))
    return {};
  if (!std::filesystem::exists(beside_program("liblissom_cuda.so")))
    return {.obstacle = "this build has no CUDA support; build again with LISSOM_CUDA=ON and nvcc on PATH"};
  void* library = load_cuda_back_end();
  if (library == nullptr) return {.obstacle = fmt::format("the CUDA back end does not load: {}", dlerror())};

  const int count = device_count(library);
  if (count == 0) return {.obstacle = "no CUDA GPU was found, or its driver is missing or too old"};

  // A launcher may show each rank only its own GPU.
  const int index = request.gpu.value_or(ranks.local_rank() % count);
  if (index >= count) return {.obstacle = fmt::format("the GPUs here are numbered 0 to {}", count - 1)};
  try {
    return {.accelerator = std::shared_ptr<const Accelerator>(
                reinterpret_cast<decltype(&lissom_cuda_open)>(dlsym(library, "lissom_cuda_open"))(index))};
  } catch (const std::exception& error) {
    const std::string_view cause = error.what();
    return {.obstacle = fmt::format("GPU {} cannot be used: {}", index, cause.substr(0, cause.find('\n')))};
  }
}

/// NCCL needs a GPU for each rank, and refuses two ranks on one. Empty if it has that, or no rank has a GPU.
std::string obstacle_between_ranks(const Accelerator* own, const Ranks& ranks) {
  const std::vector<uint64_t> gpus = ranks.gather(own != nullptr ? own->identity() : 0);
  const auto without = std::ranges::count(gpus, 0);
  if (without == ranks.count()) return "";
  if (without > 0)
    return fmt::format("rank {} has no GPU that it can use", std::ranges::find(gpus, 0) - gpus.begin());
  const size_t distinct = std::set(gpus.begin(), gpus.end()).size();
  if (distinct == gpus.size()) return "";
  return fmt::format("{} ranks need a GPU each, but have {} between them", gpus.size(), distinct);
}

}  // namespace

std::optional<DeviceRequest> parse_device(const std::string& text) {
  if (text == "cpu") return DeviceRequest{.kind = DeviceKind::kCpu};
  if (!text.starts_with("auto") && !text.starts_with("cuda")) return std::nullopt;
  DeviceRequest request{.kind = text.starts_with("auto") ? DeviceKind::kAutomatic : DeviceKind::kCuda};
  if (text.size() == 4) return request;
  if (text[4] != ':' || text.size() == 5 || text.size() > 8 ||
      text.find_first_not_of("0123456789", 5) != std::string::npos)
    return std::nullopt;
  request.gpu = std::stoi(text.substr(5));
  return request;
}

std::string device_name(const DeviceRequest& request) {
  if (request.kind == DeviceKind::kCpu) return "cpu";
  return (request.kind == DeviceKind::kCuda ? "cuda" : "auto") +
         (request.gpu ? fmt::format(":{}", *request.gpu) : "");
}

Hardware open_hardware(const DeviceRequest& request, const std::shared_ptr<const Ranks>& ranks,
                       const Monitor& monitor) {
  auto [accelerator, obstacle] = open_here(request, *ranks);
  const std::string between = obstacle_between_ranks(accelerator.get(), *ranks);
  if (obstacle.empty()) obstacle = between;
  if (!obstacle.empty()) {
    if (request.kind == DeviceKind::kCuda)
      throw std::runtime_error(
          fmt::format("--device {}: {}; --device cpu needs no GPU", device_name(request), obstacle));
    monitor.tell(NoticeKind::kStatus, "training on the CPU: " + obstacle);
    accelerator = nullptr;
  }
  if (accelerator && ranks->count() > 1) accelerator->join(*ranks);
  return {
      .accelerator = accelerator, .capture_graphs = request.capture_graphs && accelerator, .ranks = ranks};
}

int count_gpus() {
  void* library = has_gpu_driver() ? load_cuda_back_end() : nullptr;
  return library == nullptr ? 0 : device_count(library);
}

}  // namespace lissom
