#include "host/interrupt.h"

#include <atomic>
#include <csignal>
#include <string>

namespace lissom {
namespace {

std::atomic<int> requested_stop = 0;

}  // namespace

Interrupted::Interrupted(int signal_number)
    : std::runtime_error(std::string("stopped by ") + (signal_number == SIGINT ? "SIGINT" : "SIGTERM") +
                         "; run the same command again to resume") {}

void request_stop(int signal_number) { requested_stop = signal_number; }

void catch_stop_signals() {
  // The handler stays, because a launcher and a terminal may both pass one signal on.
  struct sigaction action{};
  action.sa_handler = request_stop;
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
  std::signal(SIGXFSZ, SIG_IGN);
}

void keeping_signal_handlers(const std::function<void()>& call) {
  struct sigaction kept{};
  sigaction(SIGTERM, nullptr, &kept);
  call();
  sigaction(SIGTERM, &kept, nullptr);
}

int stop_signal() { return requested_stop; }

void stop_if_requested() {
  if (stop_signal() != 0) throw Interrupted(stop_signal());
}

}  // namespace lissom
