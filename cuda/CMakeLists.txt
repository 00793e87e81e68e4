find_package(CUDAToolkit REQUIRED GLOBAL)

# CMake learnt these in 3.25.2, and Debian 12 has 3.25.1.
set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)

lissom_library(lissom_cuda_kernels device_batch.cu device_nodes.cu device_potential.cu
  PUBLIC CUDA::cudart CUDA::cublas)
set_target_properties(lissom_cuda_kernels PROPERTIES CUDA_RUNTIME_LIBRARY None POSITION_INDEPENDENT_CODE ON)
# With warnings as errors, a register spill or a local array fails the build.
target_compile_options(lissom_cuda_kernels PRIVATE
  -Xfatbin=-compress-all -Xptxas=-warn-spills,-warn-lmem-usage "$<$<BOOL:${LISSOM_WERROR}>:-Werror=all-warnings;-Xptxas=-Werror>")
