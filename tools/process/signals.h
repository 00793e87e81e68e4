#pragma once

#include "host/base/monitor.h"

namespace lissom {

/// From here on, SIGINT and SIGTERM only set stop_signal(), and passing a file size limit is a write error.
void catch_stop_signals();
/// The signal that asked this process to stop, or 0.
int stop_signal();
/// Silent, and cancelled by that signal.
Monitor signal_monitor();

}  // namespace lissom
