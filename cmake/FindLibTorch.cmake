# Defines LibTorch::cpu and, if that half is there, LibTorch::cuda. Stops at a version that Lissom does not know.
# LibTorch's own package file is not used because, in the PyPI wheel, it demands a CUDA
# toolkit even for a program that runs on the CPU.
find_library(LibTorch_CPU_LIBRARY torch_cpu)
cmake_path(GET LibTorch_CPU_LIBRARY PARENT_PATH LibTorch_LIBRARY_DIR)
find_library(LibTorch_C10_LIBRARY c10 HINTS "${LibTorch_LIBRARY_DIR}" NO_DEFAULT_PATH)
find_path(LibTorch_INCLUDE_DIR ATen/ops/_fused_adam.h HINTS "${LibTorch_LIBRARY_DIR}/../include" NO_DEFAULT_PATH)

if(LibTorch_INCLUDE_DIR)
  file(GLOB headers "${LibTorch_INCLUDE_DIR}/torch/headeronly/version.h"
    "${LibTorch_INCLUDE_DIR}/torch/csrc/api/include/torch/version.h")  # older releases have only the second
  list(GET headers -1 header)
  file(READ "${header}" text)
  string(REGEX MATCH "\"([0-9]+\\.[0-9]+\\.[0-9]+)" quoted "${text}")
  set(LibTorch_VERSION "${CMAKE_MATCH_1}")
  include("${CMAKE_CURRENT_LIST_DIR}/TorchVersions.cmake")
  lissom_require_known_torch("${LibTorch_VERSION}")
endif()

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(LibTorch
  REQUIRED_VARS LibTorch_CPU_LIBRARY LibTorch_C10_LIBRARY LibTorch_INCLUDE_DIR
  REASON_FAILURE_MESSAGE "Run scripts/build, or put a LibTorch on CMAKE_PREFIX_PATH")

# Where the wheels of CUDA 13 and of CUDA 12 keep the libraries that the CUDA back end links to.
set(LibTorch_NVIDIA_FOLDERS cu13/lib cuda_runtime/lib cublas/lib nccl/lib)

if(LibTorch_FOUND AND NOT TARGET LibTorch::cpu)
  add_library(LibTorch::cpu INTERFACE IMPORTED GLOBAL)
  target_include_directories(LibTorch::cpu INTERFACE "${LibTorch_INCLUDE_DIR}")
  # By name, because CMake would warn that the libgomp beside them hides the compiler's, which is what is wanted.
  target_link_options(LibTorch::cpu INTERFACE "-L${LibTorch_LIBRARY_DIR}")
  list(APPEND CMAKE_BUILD_RPATH "${LibTorch_LIBRARY_DIR}")
  target_link_libraries(LibTorch::cpu INTERFACE torch_cpu c10)
  # LibTorch brings the headers of its own fmt, but no library for them.
  target_compile_definitions(LibTorch::cpu INTERFACE FMT_HEADER_ONLY)
  if(EXISTS "${LibTorch_LIBRARY_DIR}/libtorch_cuda.so")
    add_library(LibTorch::cuda INTERFACE IMPORTED GLOBAL)
    target_link_libraries(LibTorch::cuda INTERFACE torch_cuda c10_cuda LibTorch::cpu)
  endif()
endif()
