#include "host/rig/channel.h"

namespace lissom {
namespace {

Eigen::VectorXd channel_value(const Channel& channel, double time) {
  const auto& [node, property, curve, times, values] = channel;
  const auto key = [&](Eigen::Index i) -> Eigen::VectorXd {
    return channel.values.col(channel.curve == Channel::kCubic ? 3 * i + 1 : i);
  };
  const Eigen::Index next = std::upper_bound(times.begin(), times.end(), time) - times.begin();
  if (next == 0) return key(0);
  if (next == times.size() || curve == Channel::kStep) return key(next - 1);
  const double span = times[next] - times[next - 1];
  const double t = (time - times[next - 1]) / span;
  if (curve == Channel::kCubic) {
    const double blend = t * t * (3 - 2 * t);
    return (1 - blend) * key(next - 1) + blend * key(next) +
           span * t * (1 - t) * ((1 - t) * values.col(3 * next - 1) - t * values.col(3 * next));
  }
  if (property != Channel::kRotation) return (1 - t) * key(next - 1) + t * key(next);
  return Eigen::Quaterniond(key(next - 1).data()).slerp(t, Eigen::Quaterniond(key(next).data())).coeffs();
}

}  // namespace

bool Channel::is_sound() const {
  return times.size() > 0 && times.allFinite() && std::is_sorted(times.begin(), times.end()) &&
         values.cols() == (curve == kCubic ? 3 : 1) * times.size();
}

void Channel::apply(double time, NodeTransform& transform) const {
  const Eigen::VectorXd value = channel_value(*this, time);
  if (property == kRotation) {
    transform.rotation.coeffs() = value.head<4>();
  } else {
    (property == kScale ? transform.scale : transform.translation) = value.head<3>();
  }
}

}  // namespace lissom
