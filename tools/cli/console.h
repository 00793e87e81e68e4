#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>
#include "host/base/monitor.h"
#include "host/base/progress.h"
#include "training/run/json.h"

namespace lissom {

/// Shows a monitor's progress and notices on standard error. It keeps its own time, so a stage shows that it
/// is alive even while it is inside one long call.
class Console {
 public:
  Console();
  Console(const Console&) = delete;
  ~Console();

  /// Cancelled by a stop signal. It must not outlive the console.
  Monitor monitor();

 private:
  void show(const ProgressReport& report);
  void show(const Notice& notice);
  void keep_time();
  void show_running_stage();
  void clear_line();

  bool terminal_;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool closing_ = false;
  std::optional<ProgressReport> running_;
  Stopwatch since_start_;  // of the running stage
  double next_print_ = 0;
  bool printed_ = false;
  std::thread timer_;
};

/// Writes progress and notices on standard error for a program to read, as one JSON object a line. Cancelled
/// by a stop signal.
Monitor json_monitor();

/// A result as "name value" lines. Nested names are joined with dots.
std::string result_text(Json result);

}  // namespace lissom
