#pragma once

#include "training/eval/looks.h"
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

/// What a part of a character is expected to do.
struct Expectation {
  bool drapes = false;   // a garment leaves its modelled shape
  bool is_long = false;  // as a skirt, a cape or a tail is, which should swing further
};

/// Following the simulation is worth nothing if the character looks worse for it, or no different.
Verdict judge(Verdict by_error, const Looks& looks, Expectation expected);

}  // namespace lissom
