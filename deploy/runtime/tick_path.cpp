#include "deploy/runtime/tick_path.h"

#include <algorithm>

namespace lissom {
namespace {

// In periods.
constexpr double kTickRounding = 1e-3;
constexpr double kLongestWait = 1.5;  // a pose that is repeated for longer is standing still
constexpr double kLongestLead = 2;    // beyond it, poses are fresher than the game said

double reach_of(const Change& change, double size) {
  double squares = 0;
  for (const double value : change.code) squares += value * value;
  return length(change.move) + size * length(change.turn) + std::sqrt(squares);
}

}  // namespace

double TickPath::span_until(const Placement& pose, double dt, double period, double size) const {
  const double by_clock = std::ceil((dt - remaining) / period - kTickRounding);
  if (pose == samples[0]) {
    const bool stood = samples[0] == samples[1] && spans[0] > 0;
    return stood || waited + dt >= kLongestWait * period ? std::max(by_clock, 0.0) * period : 0;
  }
  if (lead > kLongestLead * period && dt < period) return waited + dt;
  const double fewest = std::max(1.0, std::floor(dt / period - kTickRounding));
  const double most = std::ceil(dt / period + kTickRounding);
  double ticks = std::clamp(by_clock, fewest, most);
  if (spans[0] == 0) ticks = std::max(1.0, std::round(dt / period));  // the likeliest
  if (fewest == most || spans[0] == 0) return ticks * period;
  // A slow frame holds one refresh more or fewer, by a phase that only the distance covered can tell.
  constexpr double kClearlyBetter = 0.25;
  const auto miss = [&](double count) {
    return reach_of(change_between(heading(count * period), pose), size);
  };
  for (const double other : {ticks - 1, ticks + 1}) {
    if (other >= fewest && other <= most && miss(other) < kClearlyBetter * miss(ticks)) ticks = other;
  }
  return ticks * period;
}

Placement TickPath::heading(double span) const {
  if (spans[0] == 0) return samples[0];
  return changed(samples[0], mixed(change_between(samples[1], samples[0]), span / spans[0]));
}

double TickPath::advance(const Placement& pose, double span, double dt, double period) {
  waited += dt;
  if (span > 0) {
    samples = {pose, samples[0], samples[1]};
    spans = {span, spans[0]};
    waited = 0;
  }
  const double before = remaining + span;
  remaining = std::clamp(before - dt, 0.0, std::min(period, spans[0]));
  const bool held_for_a_period = span == 0 && waited + dt >= period;
  lead = held_for_a_period || dt >= period ? 0 : lead + (before - remaining) - dt;
  return before - remaining;
}

Placement TickPath::now() const {
  if (remaining == 0 || samples[0] == samples[1]) return samples[0];
  const Change whole = change_between(samples[1], samples[0]);
  const double t = 1 - remaining / spans[0];
  if (spans[1] < spans[0] / 4) return changed(samples[1], mixed(whole, t));
  const Change bend = mixed(whole, 1, change_between(samples[2], samples[1]), -spans[0] / spans[1]);
  return changed(samples[1], mixed(whole, t, bend, t * (t - 1) * spans[0] / (spans[0] + spans[1])));
}

}  // namespace lissom
