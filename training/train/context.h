#pragma once

#include "host/base/monitor.h"
#include "training/device/accelerator.h"

namespace lissom {

class Journal;

/// What training runs in, as opposed to what it learns.
struct TrainingContext {
  Hardware hardware;
  Journal* journal = nullptr;  // if set, training resumes from it and saves to it
  Monitor monitor;
};

struct StageReport {
  int64_t steps = 0;
  double seconds = 0;
  double score = 0;  // the best validation score, or without validation the last loss
};

}  // namespace lissom
