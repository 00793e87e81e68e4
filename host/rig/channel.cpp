#include "host/rig/channel.h"

namespace lissom {
namespace {

Eigen::VectorXd keyed_value(const Keyframes& keys, double time) {
  const auto& [property, curve, times, values] = keys;
  const auto key = [&](Eigen::Index i) -> Eigen::VectorXd {
    return keys.values.col(keys.curve == Keyframes::kCubic ? 3 * i + 1 : i);
  };
  const Eigen::Index next = std::upper_bound(times.begin(), times.end(), time) - times.begin();
  if (next == 0) return key(0);
  if (next == times.size() || curve == Keyframes::kStep) return key(next - 1);
  const double span = times[next] - times[next - 1];
  const double t = (time - times[next - 1]) / span;
  if (curve == Keyframes::kCubic) {
    const double blend = t * t * (3 - 2 * t);
    return (1 - blend) * key(next - 1) + blend * key(next) +
           span * t * (1 - t) * ((1 - t) * values.col(3 * next - 1) - t * values.col(3 * next));
  }
  if (property != Keyframes::kRotation) return (1 - t) * key(next - 1) + t * key(next);
  return Eigen::Quaterniond(key(next - 1).data()).slerp(t, Eigen::Quaterniond(key(next).data())).coeffs();
}

}  // namespace

bool Keyframes::is_sound() const {
  return times.size() > 0 && times.allFinite() && std::is_sorted(times.begin(), times.end()) &&
         values.cols() == (curve == kCubic ? 3 : 1) * times.size();
}

Channel keyed_channel(int node, Keyframes keys) {
  Channel channel{.node = node, .times = keys.times};
  channel.apply = [keys = std::move(keys)](double time, NodeTransform& transform) {
    const Eigen::VectorXd value = keyed_value(keys, time);
    if (keys.property == Keyframes::kRotation) {
      transform.rotation.coeffs() = value.head<4>();
    } else {
      (keys.property == Keyframes::kScale ? transform.scale : transform.translation) = value.head<3>();
    }
  };
  return channel;
}

}  // namespace lissom
