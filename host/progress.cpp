#include "host/progress.h"

#include <fmt/format.h>
#include <unistd.h>

namespace lissom {
namespace {

constexpr const char* kClearLine = "\r\x1b[K";

std::string clock_text(double seconds) {
  const auto whole = static_cast<int64_t>(std::llround(seconds));
  return fmt::format("{}:{:02}", whole / 60, whole % 60);
}

}  // namespace

Progress::Progress(std::string stage)
    : stage_(std::move(stage)), terminal_(isatty(STDERR_FILENO) != 0), next_print_(terminal_ ? 0.2 : 2) {}

bool Progress::due() const { return watch_.seconds() >= next_print_; }

void Progress::update(double share_done, std::optional<double> loss) {
  const std::lock_guard lock(mutex_);
  if (!due() || share_done <= first_share_) return;
  const double elapsed = watch_.seconds();
  next_print_ = elapsed + (terminal_ ? 0.2 : 15);
  fmt::print(stderr, "{}{:<12}{:3.0f}%{}  {} left{}", terminal_ ? kClearLine : "", stage_, 100 * share_done,
             loss ? fmt::format("  loss {:.4g}", *loss) : "",
             clock_text(elapsed * (1 - share_done) / (share_done - first_share_)), terminal_ ? "" : "\n");
}

void Progress::finish(const std::string& summary) {
  fmt::print(stderr, "{}{:<12}done in {}  {}\n", terminal_ ? kClearLine : "", stage_, clock_text(seconds()),
             summary);
}

}  // namespace lissom
