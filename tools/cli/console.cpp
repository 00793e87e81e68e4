#include "tools/cli/console.h"

#include <fmt/format.h>
#include <unistd.h>

#include "tools/process/process.h"

namespace lissom {
namespace {

std::string clock_text(double seconds) {
  const auto whole = static_cast<int64_t>(std::llround(seconds));
  return fmt::format("{}:{:02}", whole / 60, whole % 60);
}

/// A full disk or a closed pipe must not end the work, so a failure is ignored.
void write_error_stream(const std::string& text) { std::fputs(text.c_str(), stderr); }

}  // namespace

Console::Console() : terminal_(isatty(STDERR_FILENO) != 0), timer_([this] { keep_time(); }) {}

Console::~Console() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  wake_.notify_one();
  timer_.join();
}

Monitor Console::monitor() {
  Monitor monitor = signal_monitor();
  monitor.on_progress = [this](const ProgressReport& report) { show(report); };
  monitor.on_notice = [this](const Notice& notice) { show(notice); };
  return monitor;
}

void Console::keep_time() {
  std::unique_lock lock(mutex_);
  while (!wake_.wait_for(lock, std::chrono::milliseconds(200), [this] { return closing_; }))
    show_running_stage();
}

void Console::clear_line() {
  if (terminal_ && printed_) write_error_stream("\r\x1b[K");
}

void Console::show_running_stage() {
  const double seconds = since_start_.seconds();
  if (!running_ || seconds < next_print_) return;
  next_print_ = seconds + (terminal_ ? 0 : 10);
  std::string line = fmt::format("{:<12}", running_->stage);
  if (running_->seconds_left) {
    line += fmt::format("{:3.0f}%{}  {} left", 100 * running_->share,
                        running_->loss ? fmt::format("  loss {:.4g}", *running_->loss) : "",
                        clock_text(*running_->seconds_left));
  } else {
    line += clock_text(seconds) + " so far";
  }
  clear_line();
  write_error_stream(terminal_ ? line : line + "\n");
  printed_ = true;
}

void Console::show(const ProgressReport& report) {
  const std::lock_guard lock(mutex_);
  if (report.status == StageStatus::kRunning) {
    if (!running_) {
      since_start_ = {};
      next_print_ = terminal_ ? 0.2 : 2;
    }
    running_ = report;
    return;
  }
  clear_line();
  if (report.status == StageStatus::kDone && (printed_ || !report.summary.empty()))
    write_error_stream(
        fmt::format("{:<12}done in {}  {}\n", report.stage, clock_text(report.seconds), report.summary));
  running_.reset();
  printed_ = false;
}

void Console::show(const Notice& notice) {
  const std::lock_guard lock(mutex_);
  clear_line();
  std::string prefix;
  if (notice.kind == NoticeKind::kNote) prefix = notice.file.string() + ": note: ";
  if (notice.kind == NoticeKind::kWarning) prefix = "warning: ";
  if (notice.kind == NoticeKind::kFault) prefix = "error: ";
  write_error_stream(prefix + notice.text + "\n");
}

}  // namespace lissom
