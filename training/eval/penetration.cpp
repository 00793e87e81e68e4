#include "training/eval/penetration.h"

#include "deploy/tools/player.h"
#include "host/body/obstacles.h"

namespace lissom {
namespace {

class PenetrationMeter {
 public:
  explicit PenetrationMeter(const Body& body) : obstacles_(*body.obstacles) {}

  void add(const Points& points) {
    constexpr double kShallow = 0.002;  // m
    for (const auto& point : points.colwise()) {
      const double depth = -obstacles_.distance(point);
      deepest_ = std::max(deepest_, depth);
      clear_ += depth < kShallow ? 1 : 0;
      ++all_;
    }
  }
  Penetration result() const { return {.share_clear = clear_ / all_, .deepest = deepest_}; }

 private:
  const Obstacles& obstacles_;
  double deepest_ = 0;
  double clear_ = 0;
  double all_ = 0;
};

}  // namespace

Penetration measure_penetration(const Model& model, const Body& body, const Takes& takes) {
  PenetrationMeter meter(body);
  for (const Take& take : takes) {
    play(model, take.poses, take.controls, LISSOM_SPACE_DRIVER,
         [&](size_t, std::span<const float> positions) {
           meter.add(Eigen::Matrix3Xf::Map(positions.data(), 3, std::ssize(positions) / 3).cast<double>());
         });
  }
  return meter.result();
}

Penetration measure_penetration(const Body& body, const Takes& takes) {
  PenetrationMeter meter(body);
  for (const Take& take : takes) {
    for (size_t frame = 0; frame < take.poses.size(); ++frame)
      meter.add(body.show(frame_points(take, frame)));
  }
  return meter.result();
}

}  // namespace lissom
