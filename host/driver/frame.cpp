#include "host/driver/frame.h"

namespace lissom {

Eigen::Matrix3d rotation_of(const DriverPose& pose) {
  return Eigen::Matrix<double, 3, 3, Eigen::RowMajor>::Map(to_matrix(pose.frame().rotation).data());
}

Points to_world(const Points& positions, const DriverPose& pose) {
  return rotation_of(pose).lazyProduct(positions).colwise() +
         Eigen::Vector3d::Map(pose.frame().position.data());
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
