#include "host/driver/verlet_frames.h"

#include <utility>

#include "host/driver/frame.h"
#include "host/driver/skinning.h"

namespace lissom {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

struct Placed {
  explicit Placed(const DriverPose& pose)
      : rotation(rotation_of(pose)), position(pose.frame().position.data()) {}

  Matrix3d rotation;
  Vector3d position;
};

Vec3<float> to_floats(const Vector3d& v) { return broadcast<float>(*as_vec3(v)); }

Mat3<float> rows_of(const Matrix3d& m) {
  return {.rows = {to_floats(m.row(0)), to_floats(m.row(1)), to_floats(m.row(2))}};
}

}  // namespace

// The central difference of world positions, rearranged for the change of the velocity in the driver's frame.
// The large terms cancel here, in double precision.
void write_verlet_frames(const VerletBody& body, const Take& take, const StepPart& at,
                         const ControlRanges& ranges, const Vector3d& gravity, VerletFrame<float>* frames) {
  const double pace = std::ldexp(1.0, -at.refinement);
  const double h = pace * body.step;
  const int substeps = body.substeps << at.refinement;
  const Controls controls = ranges.at(take.controls, std::min(at.step, take.poses.size() - 1));
  const double air = -std::expm1(-ranges.drag * h);
  const double kept = (1 - air) * std::exp(-controls.damping * h);
  // Only the frame's joint, and from the step before. The others would cost more than all the rest.
  const size_t earliest = std::max<size_t>(at.step, 2) - 2;
  Clip near;
  for (size_t step = earliest; step <= at.step; ++step)
    near.emplace_back(take.poses[std::min(step, take.poses.size() - 1)].frame());
  const auto first =
      static_cast<int64_t>(at.step - 1 - earliest) * substeps + int64_t{at.part} * body.substeps;
  const auto placed_at = [&](int64_t substep) {
    return Placed(pose_at_substep(near, first + substep, substeps));
  };
  Placed before = placed_at(-1), now = placed_at(0);
  for (int i = 0; i < body.substeps; ++i) {
    const Placed next = placed_at(i + 1);
    const Matrix3d to_next = next.rotation.transpose();
    const Matrix3d by_position =
        to_next * ((1 - air) * (now.rotation - before.rotation) - (next.rotation - now.rotation)) / h;
    const Vector3d shift =
        to_next * (((1 - air) * (now.position - before.position) - (next.position - now.position)) / h +
                   h * gravity + air * Vector3d::Map(controls.wind.data()));
    frames[i] = {.by_velocity = rows_of(kept * to_next * before.rotation - Matrix3d::Identity()),
                 .by_position = rows_of(by_position),
                 .shift = to_floats(shift + by_position * Vector3d::Map(&body.center.x)),
                 .turn = rows_of(pace * to_next * now.rotation),
                 .stiffness = static_cast<float>(controls.stiffness),
                 .pace = static_cast<float>(pace),
                 .progress = static_cast<float>(i) / static_cast<float>(body.substeps),
                 .haste = static_cast<float>(1 / (h * body.substeps))};
    before = std::exchange(now, next);
  }
}

std::vector<Vec3<float>> verlet_skinning(const Rigging& rigging, const Take& take, const StepPart& at) {
  const auto at_step = [&](size_t step) {
    return skinning_matrices(rigging, take.poses[std::min(step, take.poses.size() - 1)]);
  };
  const SkinningMatrices from = at_step(at.step - 1), to = at_step(at.step);
  const double share = std::ldexp(1.0, -at.refinement);
  std::vector<Vec3<float>> values;
  values.reserve(2 * from.size());
  for (const Vec3<double>& value : matrices_between(from, to, share * at.part))
    values.push_back(broadcast<float>(value));
  for (size_t i = 0; i < from.size(); ++i) values.push_back(broadcast<float>(share * (to[i] - from[i])));
  return values;
}

}  // namespace lissom
