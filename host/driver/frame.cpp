#include "host/driver/frame.h"

namespace lissom {

Eigen::Matrix3d rotation_of(const DriverPose& pose) {
  return Eigen::Matrix<double, 3, 3, Eigen::RowMajor>::Map(to_matrix(pose.frame().rotation).data());
}

Points to_world(const Points& positions, const DriverPose& pose) {
  return rotation_of(pose).lazyProduct(positions).colwise() +
         Eigen::Vector3d::Map(pose.frame().position.data());
}

Points seen_from(const DriverPose& now, const PosedShape& shape) {
  const Eigen::Matrix3d to_local = rotation_of(now).transpose();
  const Triple offset = added(shape.pose.frame().position, now.frame().position, -1);
  return Eigen::Matrix3d(to_local * rotation_of(shape.pose)).lazyProduct(shape.positions).colwise() +
         Eigen::Vector3d(to_local * Eigen::Vector3d::Map(offset.data()));
}

DriverPose pose_at_substep(const Clip& clip, int64_t substep, int substeps) {
  const size_t step = std::max<int64_t>(substep, 0) / substeps;
  if (substep <= 0 || step + 1 >= clip.size()) return clip[std::min(step, clip.size() - 1)];
  return clip[step].towards(clip[step + 1], static_cast<double>(substep % substeps) / substeps);
}

Points coasting_target(const PosedShape& last, const PosedShape& before, const DriverPose& now,
                       const Coasting& coasting, const Eigen::Vector3d& gravity) {
  const auto travel = [](const DriverPose& from, const DriverPose& to) {
    return added(to.frame().position, from.frame().position, -1);
  };
  const Triple shift = coasting.shift({gravity.x(), gravity.y(), gravity.z()}, travel(last.pose, now),
                                      travel(before.pose, last.pose));
  const Eigen::Matrix3d to_local = rotation_of(now).transpose();
  const Eigen::Matrix3d by_last =
      to_local * (coasting.last * rotation_of(last.pose) + coasting.damped * rotation_of(before.pose));
  const Eigen::Matrix3d by_before = coasting.before * to_local * rotation_of(before.pose);
  return (by_last.lazyProduct(last.positions) + by_before.lazyProduct(before.positions)).colwise() +
         Eigen::Vector3d(to_local * Eigen::Vector3d::Map(shift.data()));
}

}  // namespace lissom
