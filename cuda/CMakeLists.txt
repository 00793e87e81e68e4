find_package(CUDAToolkit REQUIRED GLOBAL)

lissom_library(lissom_cuda_kernels device_potential.cu PUBLIC CUDA::cudart CUDA::cublas)
set_target_properties(lissom_cuda_kernels PROPERTIES CUDA_RUNTIME_LIBRARY None POSITION_INDEPENDENT_CODE ON)
# With warnings as errors, a register spill or a local array fails the build.
target_compile_options(lissom_cuda_kernels PRIVATE
  -std=c++20 -Xptxas=-warn-spills,-warn-lmem-usage "$<$<BOOL:${LISSOM_WERROR}>:-Werror=all-warnings;-Xptxas=-Werror>")
