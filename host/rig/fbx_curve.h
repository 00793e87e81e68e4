#pragma once

#include "host/mesh/fbx_file.h"

namespace lissom {

/// One number through time, as an AnimationCurve gives it.
class FbxCurve {
 public:
  /// Throws InputError.
  FbxCurve(const FbxFile& file, const FbxRecord& record);

  /// In seconds. There must be at least one.
  const std::vector<double>& times() const { return times_; }
  /// Whether it goes on changing after its last key.
  bool goes_on() const { return after_.kind != 'C'; }
  double at(double time) const;

 private:
  /// From a key to the next.
  struct Span {
    enum Kind { kHold, kJump, kLine, kBezier } kind = kLine;
    double start_slope = 0, end_slope = 0;
    double start_reach = 1.0 / 3, end_reach = 1.0 / 3;  // of its handles, as shares of its time
  };
  /// Before the first key, or after the last.
  struct Extrapolation {
    char kind = 'C';      // constant, or K: keeps its slope, R: repeats, A: repeats and adds, M: mirrors
    int64_t cycles = -1;  // negative for no end
  };

  void read_spans(const FbxFile& file, const FbxRecord& record);
  /// Of the straight line from that key to the next; 0 if there is none.
  double chord(ptrdiff_t key) const;
  double automatic_slope(ptrdiff_t key, uint32_t flags, double bias) const;
  double within(double time) const;
  double beyond(double time) const;

  std::vector<double> times_, values_;
  std::vector<Span> spans_;  // the last leads nowhere
  Extrapolation before_, after_;
};

}  // namespace lissom
