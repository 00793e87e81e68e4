#pragma once

namespace lissom::cuda {

/// Shares work(0) to work(count - 1) among a block's threads, and waits for all. Every thread must call it.
template <class Work>
__device__ void each_in_block(int count, const Work& work) {
  for (int i = static_cast<int>(threadIdx.x); i < count; i += static_cast<int>(blockDim.x)) work(i);
  __syncthreads();
}

/// Likewise, and tells every thread whether any test(i) holds.
template <class Test>
__device__ bool any_in_block(int count, const Test& test) {
  bool found = false;
  for (int i = static_cast<int>(threadIdx.x); i < count; i += static_cast<int>(blockDim.x)) found |= test(i);
  return __syncthreads_or(found) != 0;
}

}  // namespace lissom::cuda
