#include "training/eval/penetration.h"

#include "host/body/obstacles.h"
#include "host/driver/skinning.h"

namespace lissom {
namespace {

class PenetrationMeter {
 public:
  explicit PenetrationMeter(const Body& body) : body_(body) {
    if (body.rigging && body.contact) obstacles_.colliders = *body.contact;
    if (!body.rigging) obstacles_.colliders = body.obstacles->colliders;
    fixed_capsules_ = obstacles_.colliders.capsules.size();
  }

  void add(const Points& points, const DriverPose& pose) {
    constexpr double kShallow = 0.002;  // m
    if (body_.rigging) pose_capsules(*body_.rigging, pose);
    for (const auto& point : points.colwise()) {
      const double depth = -obstacles_.distance(point);
      deepest_ = std::max(deepest_, depth);
      clear_ += depth < kShallow ? 1 : 0;
      ++all_;
    }
  }
  Penetration result() const { return {.share_clear = clear_ / all_, .deepest = deepest_}; }

 private:
  void pose_capsules(const Rigging& rigging, const DriverPose& pose) {
    const SkinningMatrices matrices = skinning_matrices(rigging, pose);
    std::vector<Capsule>& capsules = obstacles_.colliders.capsules;
    capsules.resize(fixed_capsules_);
    const Vec3<double>* posed = matrices.data() + kValuesOfAJoint * rigging.pivots.size();
    for (const float radius : rigging.radii) {
      capsules.push_back(
          {.start = broadcast<float>(posed[0]), .axis = broadcast<float>(posed[1]), .radius = radius});
      posed += kValuesOfACapsule;
    }
  }

  const Body& body_;
  Obstacles obstacles_;
  size_t fixed_capsules_;
  double deepest_ = 0;
  double clear_ = 0;
  double all_ = 0;
};

}  // namespace

Penetration measure_penetration(const Model& model, const Body& body, const Takes& takes, LastPass pass) {
  PenetrationMeter meter(body);
  for (const Take& take : takes) {
    play(
        model, take.poses, take.controls, LISSOM_SPACE_DRIVER,
        [&](size_t frame, std::span<const float> positions) {
          meter.add(Eigen::Matrix3Xf::Map(positions.data(), 3, std::ssize(positions) / 3).cast<double>(),
                    take.poses[frame]);
        },
        pass);
  }
  return meter.result();
}

Penetration measure_penetration(const Body& body, const Takes& takes) {
  PenetrationMeter meter(body);
  for (const Take& take : takes) {
    for (size_t frame = 0; frame < take.poses.size(); ++frame)
      meter.add(body.show(frame_points(take, frame), take.poses[frame]), take.poses[frame]);
  }
  return meter.result();
}

}  // namespace lissom
