#pragma once

#include <functional>
#include <stdexcept>

namespace lissom {

/// Work that stopped on request, with what it had done kept.
class Interrupted : public std::runtime_error {
 public:
  explicit Interrupted(int signal_number);
};

/// From here on, SIGINT and SIGTERM only set stop_signal(), and passing a file size limit is a write error.
void catch_stop_signals();
/// The signal that asked this process or one of its peers to stop, or 0.
int stop_signal();
void request_stop(int signal_number);
/// Throws Interrupted if there is one.
void stop_if_requested();

/// Calls a library that installs signal handlers of its own, and puts ours back exactly as they were.
void keeping_signal_handlers(const std::function<void()>& call);

}  // namespace lissom
