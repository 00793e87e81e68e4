#pragma once

#include "training/eval/quality.h"

namespace lissom {

enum class Grade { kGood, kFair, kPoor };

struct Verdict {
  Grade grade = Grade::kPoor;
  std::string reason;  // with advice when it is poor

  const char* grade_name() const { return std::array{"good", "fair", "poor"}[static_cast<int>(grade)]; }
  std::string text() const {
    return std::array{"Good: ", "Fair: ", "Poor: "}[static_cast<int>(grade)] + reason;
  }
};

/// No model can follow chaotic motion much more closely than the simulation's twin does.
Verdict judge(const Quality& quality, double twin_error);

}  // namespace lissom
