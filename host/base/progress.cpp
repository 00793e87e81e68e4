#include "host/base/progress.h"

namespace lissom {

Progress::Progress(Monitor monitor, std::string stage)
    : monitor_(std::move(monitor)), report_{.stage = std::move(stage)} {
  report();
}

Progress::~Progress() {
  if (report_.status != StageStatus::kRunning) return;
  report_.status = StageStatus::kAbandoned;
  report();
}

void Progress::report() {
  constexpr double kInterval = 0.1;  // s
  report_.seconds = watch_.seconds();
  next_report_ = report_.seconds + kInterval;
  if (monitor_.on_progress) monitor_.on_progress(report_);
}

void Progress::update(double share_done, std::optional<double> loss) {
  const std::lock_guard lock(mutex_);
  if (!due() || share_done <= first_share_) return;
  report_.share = share_done;
  report_.loss = loss;
  report_.seconds_left = seconds() * (1 - share_done) / (share_done - first_share_);
  report();
}

void Progress::finish(const std::string& summary) {
  report_ = {.stage = report_.stage, .status = StageStatus::kDone, .share = 1, .summary = summary};
  report();
}

}  // namespace lissom
