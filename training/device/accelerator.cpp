#include "training/device/accelerator.h"

#include <dlfcn.h>
#include <fmt/format.h>

#include <array>

#include "host/base/program_folder.h"

namespace lissom {

namespace {

bool has_gpu_driver() { return dlopen("libcuda.so.1", RTLD_LAZY) != nullptr; }

void* load_cuda_back_end() {
  return dlopen(beside_program("liblissom_cuda.so").c_str(), RTLD_NOW | RTLD_GLOBAL);
}

int device_count(void* library) {
  return reinterpret_cast<decltype(&lissom_cuda_device_count)>(dlsym(library, "lissom_cuda_device_count"))();
}

std::shared_ptr<const Accelerator> open_here(const DeviceRequest& request, const Ranks& ranks,
                                             const Monitor& monitor) {
  const bool automatic = request.kind == DeviceKind::kAutomatic;
  if (request.kind == DeviceKind::kCpu || (automatic && !has_gpu_driver())) return nullptr;
  const auto unavailable = [&](const std::string& cause) {
    if (!automatic)
      throw std::runtime_error(fmt::format("--device cuda{}: {}; --device cpu needs no GPU",
                                           request.gpu ? fmt::format(":{}", *request.gpu) : "", cause));
    monitor.tell(NoticeKind::kStatus, "training on the CPU: " + cause);
    return nullptr;
  };
  if (!std::filesystem::exists(beside_program("liblissom_cuda.so")))
    return unavailable("this build has no CUDA support; build again with LISSOM_CUDA=ON and nvcc on PATH");
  void* library = load_cuda_back_end();
  if (library == nullptr) return unavailable(fmt::format("the CUDA back end does not load: {}", dlerror()));

  const int count = device_count(library);
  if (count == 0) return unavailable("no CUDA GPU was found, or its driver is missing or too old");

  // A launcher may show each rank only its own GPU.
  const int index = request.gpu.value_or(ranks.local_rank() % count);
  if (index >= count) return unavailable(fmt::format("the GPUs here are numbered 0 to {}", count - 1));
  return std::shared_ptr<const Accelerator>(
      reinterpret_cast<decltype(&lissom_cuda_open)>(dlsym(library, "lissom_cuda_open"))(index));
}

}  // namespace

Hardware open_hardware(const DeviceRequest& request, const std::shared_ptr<const Ranks>& ranks,
                       const Monitor& monitor) {
  const std::shared_ptr<const Accelerator> accelerator = open_here(request, *ranks, monitor);
  std::array with_gpu{accelerator ? 1.0 : 0.0};
  ranks->sum(with_gpu);
  if (with_gpu[0] > 0 && with_gpu[0] < ranks->count())
    throw std::runtime_error("only some ranks have a GPU; give each one, or pass --device cpu");
  if (accelerator && ranks->count() > 1) accelerator->join(*ranks);
  return {
      .accelerator = accelerator, .capture_graphs = request.capture_graphs && accelerator, .ranks = ranks};
}

int count_gpus() {
  void* library = has_gpu_driver() ? load_cuda_back_end() : nullptr;
  return library == nullptr ? 0 : device_count(library);
}

}  // namespace lissom
