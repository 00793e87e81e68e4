#pragma once

#include <filesystem>
#include <string>
#include <vector>
#include "host/base/monitor.h"

namespace lissom {

/// From here on, SIGINT and SIGTERM only set stop_signal(), and passing a file size limit is a write error.
void catch_stop_signals();
/// The signal that asked this process to stop, or 0.
int stop_signal();
/// Silent, and cancelled by that signal.
Monitor signal_monitor();

/// Runs a program with no shell between, appending both its outputs to `log`, and passes a stop signal on to
/// it. Returns its exit code, or 128 plus the signal that ended it. It is stopped if this process dies.
int run_process(const std::vector<std::string>& arguments, const std::filesystem::path& log);

/// The log's last line that is not empty.
std::string last_line(const std::filesystem::path& log);

}  // namespace lissom
