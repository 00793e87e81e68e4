#pragma once

#include <cstddef>
#include <functional>

namespace lissom {

/// The cores that this process may run on.
int core_count();
/// The calling thread included. By default OMP_NUM_THREADS, or else every core.
int thread_count();
void set_thread_count(int threads);

/// Runs job(0) to job(count - 1), on the calling thread and on helpers. After an exception no new job starts,
/// and the first one is rethrown. Inside another such loop it uses no helpers.
///
/// Helpers sleep between loops, and the caller never waits for one that has not begun a job. OpenMP's
/// barriers wait for every thread, which beside one busy core makes short loops several times slower than no
/// threads at all.
void parallel_for(size_t count, const std::function<void(size_t)>& job);

/// Calls job(first, count) for consecutive blocks of `total` items. They depend only on `block`, so results
/// do not depend on the number of threads.
template <class Index, class Job>
void parallel_blocks(Index total, Index block, const Job& job) {
  parallel_for((total + block - 1) / block, [&](size_t index) {
    const Index first = static_cast<Index>(index) * block;
    job(first, total - first < block ? total - first : block);
  });
}

}  // namespace lissom
