#pragma once

namespace lissom::cuda {

inline constexpr int kMostBlockThreads = 512;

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

/// Tells every thread the sum of their values, in a fixed order. `room` has one for each thread.
__device__ inline float sum_in_block(float value, float* room) {
  constexpr unsigned kWarp = 32;
  room[threadIdx.x] = value;
  __syncthreads();
  for (unsigned i = threadIdx.x + kWarp; threadIdx.x < kWarp && i < blockDim.x; i += kWarp)
    room[threadIdx.x] += room[i];
  __syncthreads();
  float sum = 0;
  for (unsigned i = 0; i < kWarp && i < blockDim.x; ++i) sum += room[i];
  __syncthreads();
  return sum;
}

}  // namespace lissom::cuda
