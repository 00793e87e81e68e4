#pragma once

#include <atomic>
#include <chrono>
#include <mutex>
#include "host/base/monitor.h"

namespace lissom {

class Stopwatch {
 public:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// Reports one stage to a monitor, for as long as it lives. Thread-safe.
class Progress {
 public:
  Progress(Monitor monitor, std::string stage);
  Progress(const Progress&) = delete;
  ~Progress();

  /// Whether update() would report now; lets a caller skip fetching a loss that would not be shown.
  bool due() const { return watch_.seconds() >= next_report_; }
  void update(double share_done, std::optional<double> loss = std::nullopt);
  /// The share that an earlier run did, which the time left must not count.
  void resume_from(double share) { first_share_ = share; }
  void finish(const std::string& summary = "");
  double seconds() const { return watch_.seconds(); }

 private:
  void report();

  Monitor monitor_;
  ProgressReport report_;
  Stopwatch watch_;
  std::atomic<double> next_report_ = 0;
  double first_share_ = 0;
  std::mutex mutex_;
};

}  // namespace lissom
