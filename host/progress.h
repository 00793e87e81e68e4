#pragma once

#include <chrono>
#include <mutex>
#include <optional>
#include <string>

namespace lissom {

class Stopwatch {
 public:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// Shows one stage's share done, loss and time left on standard error. Thread-safe.
class Progress {
 public:
  explicit Progress(std::string stage);

  /// Whether update() would print now; lets a caller skip fetching a loss that would not be shown.
  bool due() const;
  void update(double share_done, std::optional<double> loss = std::nullopt);
  /// The share that an earlier run did, which the time left must not count.
  void resume_from(double share) { first_share_ = share; }
  void finish(const std::string& summary);
  double seconds() const { return watch_.seconds(); }

 private:
  std::string stage_;
  bool terminal_;
  Stopwatch watch_;
  double next_print_;
  double first_share_ = 0;
  std::mutex mutex_;
};

}  // namespace lissom
