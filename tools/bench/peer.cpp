#include "tools/bench/peer.h"

#include "host/base/progress.h"
#include "host/driver/frame.h"

namespace lissom {

double run_peer(Peer& peer, const Take& take, double step,
                const std::function<void(size_t, const DriverPose&)>& visit) {
  const int parts = static_cast<int>(std::max(1L, std::lround(step / kGameFrame)));
  const int64_t stride = std::max(1L, std::lround(kGameFrame / step));
  peer.settle(take.poses.front());
  visit(0, take.poses.front());
  double seconds = 0, frames = 0;
  for (int64_t tick = stride; tick <= parts * (std::ssize(take.poses) - 1); tick += stride, ++frames) {
    const DriverPose pose = pose_at_substep(take.poses, tick, parts);
    peer.receive(pose);
    const Stopwatch watch;
    peer.advance();
    seconds += watch.seconds();
    if (tick % parts == 0) visit(tick / parts, pose);
  }
  return seconds / frames;
}

Quality peer_quality(Peer& peer, const Body& body, const Takes& takes, double step) {
  QualityMeter meter(body, takes, Vertices::kVisible);
  for (const Take& take : takes) {
    run_peer(peer, take, step, [&](size_t frame, const DriverPose& pose) {
      const Eigen::VectorXf positions = peer.shape(pose).reshaped().cast<float>();
      meter.add(take, frame, {positions.data(), static_cast<size_t>(positions.size())});
    });
  }
  Quality quality = meter.result();
  if (std::isnan(quality.relative_error)) quality.relative_error = INFINITY;
  return quality;
}

double fit_knobs(std::vector<Knob>& knobs, int rounds,
                 const std::function<double(const std::vector<Knob>&)>& cost) {
  double best = cost(knobs);
  for (int round = 0; round < rounds; ++round) {
    const double factor = std::pow(3.0, std::pow(0.6, round));
    for (size_t i = 0; i < 2 * knobs.size(); ++i) {
      for (std::vector<Knob> tried = knobs;; knobs = tried) {
        Knob& knob = tried[i / 2];
        knob.value =
            std::clamp(i % 2 == 0 ? knob.value * factor : knob.value / factor, knob.lowest, knob.highest);
        const double score = knob.value == knobs[i / 2].value ? INFINITY : cost(tried);
        if (!(score < 0.999 * best)) break;
        best = score;
      }
    }
  }
  return best;
}

}  // namespace lissom
