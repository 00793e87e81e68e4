#include "tools/process/process.h"

#include <atomic>
#include <csignal>

namespace lissom {
namespace {

std::atomic<int> requested_stop = 0;

}  // namespace

void catch_stop_signals() {
  // The handler stays, because a launcher and a terminal may both pass one signal on.
  struct sigaction action{};
  action.sa_handler = [](int signal_number) { requested_stop = signal_number; };
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
  std::signal(SIGXFSZ, SIG_IGN);
}

int stop_signal() { return requested_stop; }

Monitor signal_monitor() {
  return {.is_cancelled = [] { return stop_signal() != 0; }};
}

}  // namespace lissom
