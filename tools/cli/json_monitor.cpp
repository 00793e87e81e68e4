#include "tools/cli/console.h"

#include "tools/process/process.h"
#include "training/run/json.h"

namespace lissom {
namespace {

/// One call, so that threads' lines do not mix.
void write_event(const Json& event) {
  std::fputs((event.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n").c_str(), stderr);
}

Json number_or_null(const std::optional<double>& value) { return value ? Json(*value) : Json(); }

}  // namespace

Monitor json_monitor() {
  Monitor monitor = signal_monitor();
  monitor.on_progress = [](const ProgressReport& report) {
    constexpr std::array kStatuses{"running", "done", "abandoned"};
    write_event({{"stage", report.stage},
                 {"status", kStatuses.at(static_cast<size_t>(report.status))},
                 {"share", report.share},
                 {"seconds", report.seconds},
                 {"seconds_left", number_or_null(report.seconds_left)},
                 {"loss", number_or_null(report.loss)},
                 {"summary", report.summary}});
  };
  monitor.on_notice = [](const Notice& notice) {
    constexpr std::array kKinds{"status", "note", "warning", "fault"};
    write_event({{"notice", kKinds.at(static_cast<size_t>(notice.kind))},
                 {"file", notice.file.string()},
                 {"text", notice.text}});
  };
  return monitor;
}

}  // namespace lissom
