#include "training/device/accelerator.h"

#include <dlfcn.h>
#include <fmt/format.h>

#include <filesystem>

namespace lissom {

std::shared_ptr<const Accelerator> open_accelerator(const std::string& request) {
  const bool automatic = request == "auto";
  if (request == "cpu" || (automatic && dlopen("libcuda.so.1", RTLD_LAZY) == nullptr)) return nullptr;
  const auto unavailable = [&](const std::string& cause) {
    if (!automatic)
      throw std::runtime_error(fmt::format("--device {}: {}; --device cpu needs no GPU", request, cause));
    fmt::print(stderr, "training on the CPU: {}\n", cause);
    return nullptr;
  };
  const auto plugin = beside_program("liblissom_cuda.so");
  if (!std::filesystem::exists(plugin))
    return unavailable("this build has no CUDA support; build again with nvcc on PATH");
  void* library = dlopen(plugin.c_str(), RTLD_NOW | RTLD_GLOBAL);
  if (library == nullptr) return unavailable(fmt::format("the CUDA back end does not load: {}", dlerror()));

  const int count =
      reinterpret_cast<decltype(&lissom_cuda_device_count)>(dlsym(library, "lissom_cuda_device_count"))();
  const size_t colon = request.find(':');
  const int index = colon == std::string::npos ? 0 : std::stoi(request.substr(colon + 1));
  if (count == 0) return unavailable("no CUDA GPU was found, or its driver is missing or too old");
  if (index >= count) return unavailable(fmt::format("the GPUs here are numbered 0 to {}", count - 1));
  return std::shared_ptr<const Accelerator>(
      reinterpret_cast<decltype(&lissom_cuda_open)>(dlsym(library, "lissom_cuda_open"))(index));
}

}  // namespace lissom
