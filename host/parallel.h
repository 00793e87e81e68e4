#pragma once

#include <omp.h>

#include <atomic>
#include <exception>

namespace lissom {

/// Runs job(0) to job(count - 1) on the OpenMP threads. After an exception no new job starts, and the first
/// one is rethrown.
template <class Job>
void parallel_for(size_t count, const Job& job) {
  std::exception_ptr failure;
  std::atomic<bool> failed = false;
#pragma omp parallel for schedule(dynamic)
  for (size_t index = 0; index < count; ++index) {
    try {
      if (!failed) job(index);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace lissom
