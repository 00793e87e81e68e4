#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace lissom {

enum class StageStatus { kRunning, kDone, kAbandoned };

struct ProgressReport {
  std::string stage;
  StageStatus status = StageStatus::kRunning;
  double seconds = 0;
  double share = 0;  // that is done; 0 while unknown
  std::optional<double> seconds_left;
  std::optional<double> loss;
  std::string summary;  // of a stage that is done; may be empty
};

enum class NoticeKind {
  kStatus,   // what the work is doing, such as resuming
  kNote,     // what was repaired or assumed in a file
  kWarning,  // the result may not be what the user wants
  kFault,    // something was damaged, and the work went on without it
};

struct Notice {
  NoticeKind kind = NoticeKind::kStatus;
  std::filesystem::path file;  // of a note
  std::string text;
};

/// Work that stopped on request, with what it had done kept.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("cancelled") {}
};

/// How the library speaks to its caller, since it prints nothing. Each callback is optional, and may be
/// called from any thread.
struct Monitor {
  /// When a stage starts and ends, and up to ten times a second between.
  std::function<void(const ProgressReport&)> on_progress;
  std::function<void(const Notice&)> on_notice;
  /// Polled often. Once it is true, the work saves what it can and throws Cancelled.
  std::function<bool()> is_cancelled;

  void tell(NoticeKind kind, const std::string& text) const {
    if (on_notice) on_notice({.kind = kind, .text = text});
  }
  void note(const std::filesystem::path& file, const std::vector<std::string>& notes) const {
    for (size_t i = 0; on_notice && i < notes.size(); ++i)
      on_notice({.kind = NoticeKind::kNote, .file = file, .text = notes[i]});
  }
  bool cancelled() const { return is_cancelled && is_cancelled(); }
  void stop_if_cancelled() const {
    if (cancelled()) throw Cancelled();
  }
};

}  // namespace lissom
