#include "host/base/parallel.h"

#include <sched.h>
#include <semaphore.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstdlib>
#include <mutex>
#include <thread>
#include <utility>

namespace lissom {
namespace {

class ThreadPool {
 public:
  ThreadPool() { sem_init(&calls_, 0, 0); }

  /// False, with nothing run, if a loop is running already.
  bool run(size_t count, const std::function<void(size_t)>& job, int helpers) {
    std::unique_lock lock(mutex_);
    if (job_ != nullptr) return false;
    for (; started_ < helpers; ++started_) std::thread([this] { help(); }).detach();
    job_ = &job;
    next_ = 0;
    count_ = count;
    places_ = helpers;
    for (; unanswered_ < helpers; ++unanswered_) sem_post(&calls_);
    take_jobs(lock);
    places_ = 0;
    done_.wait(lock, [this] { return running_ == 0; });
    job_ = nullptr;
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
    return true;
  }

 private:
  [[noreturn]] void help() {
    for (;;) {
      if (sem_wait(&calls_) != 0) continue;  // a signal came
      std::unique_lock lock(mutex_);
      --unanswered_;
      if (places_ == 0) continue;
      --places_;
      take_jobs(lock);
      if (running_ == 0) done_.notify_one();
    }
  }

  void take_jobs(std::unique_lock<std::mutex>& lock) {
    ++running_;
    lock.unlock();
    std::exception_ptr failure;
    try {
      for (size_t index = next_++; index < count_; index = next_++) (*job_)(index);
    } catch (...) {
      failure = std::current_exception();
      next_ = count_;
    }
    lock.lock();
    if (!failure_) failure_ = failure;
    --running_;
  }

  std::mutex mutex_;
  sem_t calls_{};  // not a condition variable: notifying glibc's can wait for a sleeper that has no core
  std::condition_variable done_;
  const std::function<void(size_t)>* job_ = nullptr;
  std::atomic<size_t> next_ = 0;
  size_t count_ = 0;
  int started_ = 0;     // helpers that exist
  int unanswered_ = 0;  // calls that no helper has woken for
  int places_ = 0;      // helpers that may still join this loop
  int running_ = 0;     // threads that are inside it
  std::exception_ptr failure_;
};

std::atomic<int>& wanted_threads() {
  static std::atomic<int> threads = [] {
    const char* text = std::getenv("OMP_NUM_THREADS");
    const int64_t given = text != nullptr ? std::strtol(text, nullptr, 10) : 0;
    return given > 0 && given <= 1024 ? static_cast<int>(given) : core_count();
  }();
  return threads;
}

}  // namespace

int core_count() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

int thread_count() { return wanted_threads(); }

void set_thread_count(int threads) { wanted_threads() = threads; }

void parallel_for(size_t count, const std::function<void(size_t)>& job) {
  static ThreadPool& pool =
      *new ThreadPool;  // never destroyed, since its helpers sleep in it until the process ends
  const int helpers = static_cast<int>(std::min<size_t>(thread_count(), count)) - 1;
  if (helpers > 0 && pool.run(count, job, helpers)) return;
  for (size_t index = 0; index < count; ++index) job(index);
}

}  // namespace lissom
