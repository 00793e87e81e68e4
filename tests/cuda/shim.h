#pragma once

// Runs real __global__ source on the CPU. Each CUDA thread is a thread, so the sanitizers see what the
// kernels do. Blocks run one after another, which lets a static stand for shared memory.

#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <functional>
#include <numeric>
#include <thread>
#include <vector>

#define __global__
#define __device__
#define __launch_bounds__(...)
#define __shared__ static

struct dim3 {
  explicit dim3(unsigned width = 1, unsigned height = 1) : x(width), y(height) {}
  unsigned x, y;
};

inline thread_local dim3 threadIdx, blockIdx, blockDim, gridDim;

/// Alternates between two barriers. With one, ThreadSanitizer takes a thread that wakes late to be ordered
/// after those that have already reached the next wait, and misses their races.
class ShimBarrier {
 public:
  explicit ShimBarrier(unsigned threads) {
    for (pthread_barrier_t& barrier : barriers_) pthread_barrier_init(&barrier, nullptr, threads);
  }
  ShimBarrier(const ShimBarrier&) = delete;
  ~ShimBarrier() {
    for (pthread_barrier_t& barrier : barriers_) pthread_barrier_destroy(&barrier);
  }
  /// `turn` is the calling thread's count of its waits here.
  void wait(unsigned& turn) { pthread_barrier_wait(&barriers_[turn++ % 2]); }

 private:
  pthread_barrier_t barriers_[2]{};
};

inline thread_local ShimBarrier* block_barrier;
inline thread_local unsigned block_turn;
inline int barriers_passed = 0;  // by the first thread of any block
inline void __syncthreads() {
  if (threadIdx.x + threadIdx.y == 0) ++barriers_passed;
  block_barrier->wait(block_turn);
}
inline int __syncthreads_or(int predicate) {
  static std::atomic<int> votes = 0;
  votes += predicate;
  __syncthreads();
  const int result = votes;
  __syncthreads();
  votes -= predicate;
  __syncthreads();
  return result;
}

namespace lissom::cuda {

/// In place of the Gpu of cuda/gpu.cuh. Only one may exist at a time.
class ShimDevice {
 public:
  static constexpr int kMaxItemBlocks = 2;  // few, so that small bodies make blocks stride
  static constexpr int kClipThreads = 3;

  explicit ShimDevice(dim3 block)
      : block_(block), block_barrier_(block.x * block.y), gate_(block.x * block.y + 1) {
    for (unsigned i = 0; i < block.x * block.y; ++i) {
      threads_.emplace_back([this, i] {
        threadIdx = dim3(i % block_.x, i / block_.x);
        blockDim = block_;
        block_barrier = &block_barrier_;
        unsigned turn = 0;
        for (gate_.wait(turn); job_; gate_.wait(turn)) {
          job_();
          gate_.wait(turn);
        }
      });
    }
  }
  ShimDevice(const ShimDevice&) = delete;
  ~ShimDevice() {
    job_ = nullptr;
    gate_.wait(turn_);
    for (std::thread& thread : threads_) thread.join();
  }

  template <class T>
  using Buffer = std::vector<T>;

  template <class T>
  static const T* pointer(const Buffer<T>& buffer) {
    return buffer.data();
  }

  template <class T>
  static void sort_by_key(const std::vector<int>& keys, Buffer<T>& values) {
    std::vector<int> order(keys.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](int i) { return keys[i]; });
    const Buffer<T> unsorted = values;
    std::ranges::transform(order, values.begin(), [&](int i) { return unsorted[i]; });
  }

  template <class... Parameters, class... Arguments>
  void launch(void (*kernel)(Parameters...), dim3 grid, dim3 block, Arguments... arguments) const {
    if (block.x != block_.x || block.y != block_.y || grid.x * grid.y == 0)
      throw std::invalid_argument("bad launch shape");
    for (unsigned i = grid.x * grid.y; i-- > 0;) {  // backwards, since a GPU promises no order
      job_ = [=] {
        gridDim = grid;
        blockIdx = dim3(i % grid.x, i / grid.x);
        kernel(arguments...);
      };
      gate_.wait(turn_);
      gate_.wait(turn_);
    }
  }

  /// Column-major, and like BLAS it does not read `c` when beta is 0.
  static void gemm(bool transpose_a, bool transpose_b, int m, int n, int k, const float* a, int a_stride,
                   const float* b, int b_stride, float beta, float* c, int c_stride) {
    if (a_stride < (transpose_a ? k : m) || b_stride < (transpose_b ? n : k) || c_stride < m)
      throw std::invalid_argument("bad stride");
    for (int i = 0; i < m; ++i) {
      for (int j = 0; j < n; ++j) {
        float sum = 0;
        for (int l = 0; l < k; ++l) {
          sum += a[transpose_a ? l + i * a_stride : i + l * a_stride] *
                 b[transpose_b ? j + l * b_stride : l + j * b_stride];
        }
        c[i + j * c_stride] = beta == 0 ? sum : sum + beta * c[i + j * c_stride];
      }
    }
  }

 private:
  dim3 block_;
  ShimBarrier block_barrier_;
  mutable ShimBarrier gate_;  // opens once to start a block, and once when it is done
  mutable unsigned turn_ = 0;
  mutable std::function<void()> job_;
  std::vector<std::thread> threads_;
};

}  // namespace lissom::cuda
