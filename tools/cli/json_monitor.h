#pragma once

#include "host/base/monitor.h"

namespace lissom {

/// Writes progress and notices on standard error for a program to read, as one JSON object a line. Cancelled
/// by a stop signal.
Monitor json_monitor();

}  // namespace lissom
