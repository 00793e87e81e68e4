#include "host/rig/fbx_curve.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

namespace lissom {
namespace {

// A key's flags.
constexpr uint32_t kConstantKey = 0x2, kCubicKey = 0x8;
constexpr uint32_t kTakesNextValue = 0x100;  // of a constant key
constexpr uint32_t kTensionSlopes = 0x200, kUserSlopes = 0x400;
constexpr uint32_t kFlatBesideEqual = 0x1000, kIgnoresSpacing = 0x2000, kNoOvershoot = 0x4000;
constexpr uint32_t kStartWeighted = 0x1000000, kEndWeighted = 0x2000000;

uint32_t low_bits(double number) {
  return std::abs(number) < 1e18 ? static_cast<uint32_t>(static_cast<int64_t>(number)) : 0;
}

double bezier(double first, double second, double third, double fourth, double t) {
  return std::lerp(std::lerp(std::lerp(first, second, t), std::lerp(second, third, t), t),
                   std::lerp(std::lerp(second, third, t), std::lerp(third, fourth, t), t), t);
}

}  // namespace

FbxCurve::FbxCurve(const FbxFile& file, const FbxRecord& record) {
  const double rate = file.ticks_per_second();
  for (const double ticks : file.numbers(record["KeyTime"])) times_.push_back(ticks / rate);
  std::ranges::copy(file.numbers(record["KeyValueFloat"]), std::back_inserter(values_));
  if (values_.size() != times_.size() || !std::ranges::is_sorted(times_))
    file.fail(record, "has key times that are out of order, or do not match its values");
  read_spans(file, record);
  for (const auto& [name, rule] :
       {std::pair{"Pre-Extrapolation", &before_}, {"Post-Extrapolation", &after_}}) {
    const FbxRecord& type = record[name]["Type"];
    const char kind = type.text().empty() ? static_cast<char>(type.integer()) : type.text().front();
    if (std::string_view("KRAM").find(kind) != std::string_view::npos)
      *rule = {.kind = kind, .cycles = record[name]["Repetition"].integer(0, -1)};
  }
}

double FbxCurve::chord(ptrdiff_t key) const {
  if (key < 0 || key + 1 >= std::ssize(times_) || times_[key + 1] == times_[key]) return 0;
  return (values_[key + 1] - values_[key]) / (times_[key + 1] - times_[key]);
}

/// `bias` leans it towards the later chord, in percent.
double FbxCurve::automatic_slope(ptrdiff_t key, uint32_t flags, double bias) const {
  const double earlier = chord(key - 1), later = chord(key);
  const bool clamped = (flags & kFlatBesideEqual) != 0;
  // MotionBuilder adds a slope of its own to a bias of over 500.
  const double extra =
      (flags & kIgnoresSpacing) == 0 ? 40 * std::pow(std::max(std::abs(bias) / 100 - 5, 0.0), 2) : 0;
  if (key == 0 || key + 1 == std::ssize(times_))
    return (flags & kNoOvershoot) != 0 || (clamped && earlier + later == 0)
               ? 0
               : earlier + later + std::copysign(extra, bias);
  const double whole = times_[key + 1] - times_[key - 1];
  if (whole == 0 || (clamped && earlier * later == 0)) return 0;
  // With even keys the slope of the two chords together is their mean. Otherwise the two are blended.
  double slope = (values_[key + 1] - values_[key - 1]) / whole;
  if ((flags & kIgnoresSpacing) == 0) {
    slope = std::midpoint(slope, std::lerp(earlier, later, (times_[key] - times_[key - 1]) / whole));
    const double lean = (bias > 0 ? later : earlier) - slope;
    slope += lean * std::abs(bias) / 100 + std::copysign(extra, std::abs(lean) > 1e-5 ? lean : bias);
  }
  if ((flags & kNoOvershoot) == 0) return slope;
  const double sign = slope < 0 ? -1 : 1;
  const double steepest =
      std::min(sign * earlier / spans_[key - 1].end_reach, sign * later / spans_[key].start_reach);
  return steepest > 0 ? sign * std::min(sign * slope, steepest) : 0;
}

/// Runs of keys share their flags and four floats: the slopes at both ends of the span, or else a tension,
/// continuity and bias; then both handles' weights, as halves of one word.
void FbxCurve::read_spans(const FbxFile& file, const FbxRecord& record) {
  const std::vector<double>&all_flags = record["KeyAttrFlags"].array,
        &data = record["KeyAttrDataFloat"].array;
  const std::span<const double> runs = file.numbers(record["KeyAttrRefCount"]);
  if (all_flags.size() != runs.size() || data.size() != 4 * runs.size())
    file.fail(record, "has key attributes that do not match their counts");
  const bool as_bits = !file.binary && file.version >= 7200;
  spans_.resize(times_.size());
  ptrdiff_t key = 0;
  for (size_t run = 0; run < runs.size(); ++run) {
    const uint32_t flags = low_bits(all_flags[run]);
    std::array<float, 3> stored{};
    for (size_t i = 0; i < stored.size(); ++i) {
      const double value = data[4 * run + i];
      stored[i] = as_bits ? std::bit_cast<float>(low_bits(value)) : static_cast<float>(value);
    }
    const auto weights = std::bit_cast<uint32_t>(stored[2]);
    for (uint32_t left = low_bits(runs[run]); left > 0 && key < std::ssize(spans_); --left, ++key) {
      Span& span = spans_[key];
      if ((flags & kConstantKey) != 0) span.kind = (flags & kTakesNextValue) != 0 ? Span::kJump : Span::kHold;
      if ((flags & (kConstantKey | kCubicKey)) != kCubicKey) {
        span.start_slope = span.end_slope = span.kind == Span::kLine ? chord(key) : 0;
        continue;
      }
      span = {.kind = Span::kBezier, .start_slope = stored[0], .end_slope = stored[1]};
      if ((flags & kStartWeighted) != 0) span.start_reach = std::min(1e-4 * (weights & 0xFFFF), 1.0);
      if ((flags & kEndWeighted) != 0) span.end_reach = std::min(1e-4 * (weights >> 16), 1.0);
      double unused = 0;
      double& arriving = key > 0 ? spans_[key - 1].end_slope : unused;
      if ((flags & kTensionSlopes) != 0) {
        const auto [tension, continuity, bias] = stored;
        const double size = (1 - tension) * (key == 0 || key + 1 == std::ssize(spans_) ? 1 : 0.5);
        const double earlier = size * (1 + bias) * chord(key - 1), later = size * (1 - bias) * chord(key);
        arriving = earlier + later - continuity * (earlier - later);
        span.start_slope = earlier + later + continuity * (earlier - later);
        span.end_slope = 0;
      } else if ((flags & kUserSlopes) == 0) {
        arriving = automatic_slope(key, flags, -arriving);
        span.start_slope = automatic_slope(key, flags, span.start_slope);
      }
    }
  }
}

double FbxCurve::within(double time) const {
  constexpr double kOnKey = 1e-7;  // s; rounding must not put a frame on the wrong side of a step
  const ptrdiff_t key = std::ranges::upper_bound(times_, time + kOnKey) - times_.begin() - 1;
  if (key < 0) return values_.front();
  if (key + 1 == std::ssize(times_) || time < times_[key] + kOnKey) return values_[key];
  const Span& span = spans_[key];
  const double from = values_[key], to = values_[key + 1], seconds = times_[key + 1] - times_[key];
  double t = (time - times_[key]) / seconds;
  if (span.kind != Span::kBezier)
    return std::lerp(from, to, span.kind == Span::kLine ? t : span.kind == Span::kJump);
  if (span.start_reach != Span().start_reach || span.end_reach != Span().end_reach) {
    const double share = std::exchange(t, 0.5);
    for (int halving = 2; halving < 32; ++halving)
      t += std::ldexp(bezier(0, span.start_reach, 1 - span.end_reach, 1, t) < share ? 1 : -1, -halving);
  }
  return bezier(from, from + span.start_reach * seconds * span.start_slope,
                to - span.end_reach * seconds * span.end_slope, to, t);
}

double FbxCurve::beyond(double time) const {
  const bool early = time < times_.front();
  const auto& [kind, cycles] = early ? before_ : after_;
  const double period = times_.back() - times_.front();
  if (kind == 'C' || period == 0 || (kind != 'K' && cycles == 0)) return within(time);
  if (kind == 'K') {
    return early ? values_.front() + spans_.front().start_slope * (time - times_.front())
                 : values_.back() + spans_[spans_.size() - 2].end_slope * (time - times_.back());
  }
  const double most = cycles < 0 ? INFINITY : static_cast<double>(cycles);
  const double place = std::clamp((time - times_.front()) / period, -most, most + 1);
  const double cycle = std::min(std::floor(place), most), share = place - cycle;
  const bool backwards = kind == 'M' && std::fmod(cycle, 2) != 0;
  return within(times_.front() + period * (backwards ? 1 - share : share)) +
         (kind == 'A' ? cycle * (values_.back() - values_.front()) : 0);
}

double FbxCurve::at(double time) const {
  return time < times_.front() || time > times_.back() ? beyond(time) : within(time);
}

}  // namespace lissom
