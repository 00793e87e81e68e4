#include "host/batch/untangler.h"

#include "host/driver/frame.h"
#include "host/geometry/triangles.h"

namespace lissom {
namespace {

constexpr double kSecondsBetweenLooks = 0.5;
constexpr double kCalmSpeed = 0.2;  // sizes a second, as an RMS over the mass
/// Of gravity: how far the driver's tilt and acceleration may change its pull.
constexpr double kSteadyShare = 0.25;
constexpr double kSteadySpin = 1;  // rad/s
constexpr double kSecondsToGrip = 1.2;
constexpr double kSecondsToLetGo = 0.3;
/// Of a critically damped spring, in rad/s. It rises geometrically, so that each fold gives way without a
/// snap.
constexpr double kLowestFrequency = 2;
constexpr double kHighestFrequency = 150;
/// A knot of a few triangles is locked by their membrane, which no stable spring could overcome.
constexpr double kLowestStiffness = 1e-3;

void subtract_from_diagonal(Mat3<float>& matrix, double value) {
  for (float* entry : {&matrix.rows[0].x, &matrix.rows[1].y, &matrix.rows[2].z})
    *entry -= static_cast<float>(value);
}

}  // namespace

Untangler::Untangler(const Body& body, const SimulationSettings& settings)
    : body_(body), settings_(settings), size_(body.size()) {
  if (body.kind == MeshKind::kShell && body.vibration && body.vibration->settled.size() > 0)
    settled_crossings_ = count_self_crossings(body.vibration->settled, body.rest.triangles);
}

bool Untangler::is_steady(const Take& take, size_t frame) const {
  const double step = settings_.step;
  const auto pose = [&](size_t back) { return take.poses[frame - std::min(back, frame)].frame(); };
  const Triple travel = added(pose(0).position, pose(1).position, -1);
  const Controls controls = body_.controls.at(take.controls, frame);
  const Triple push =
      added(scaled(added(added(pose(1).position, pose(2).position, -1), travel, -1), 1 / (step * step)),
            added(controls.wind, travel, -1 / step), body_.controls.drag);
  const Eigen::Vector3d pull =
      rotation_of(take.poses[frame]).transpose() * (settings_.gravity + Eigen::Vector3d(push.data()));
  const Triple turn = to_rotation_vector(compose(inverse(pose(1).rotation), pose(0).rotation));
  return (pull - settings_.gravity).norm() <= kSteadyShare * settings_.gravity.norm() &&
         length(turn) < kSteadySpin * step;
}

bool Untangler::is_calm(const Take& take, size_t frame) const {
  const double squared_move =
      (frame_points(take, frame) - frame_points(take, frame - 1)).colwise().squaredNorm().dot(body_.masses) /
      body_.masses.sum();
  return std::sqrt(squared_move) < kCalmSpeed * size_ * settings_.step;
}

bool Untangler::follow_driver(State& state, const Take& take, size_t frame) const {
  if (!settled_crossings_) return false;
  const double step = settings_.step;
  state.grip = std::clamp(state.grip + step / (state.gripping ? kSecondsToGrip : -kSecondsToLetGo), 0.0, 1.0);
  if (!is_steady(take, frame)) {
    state = {.grip = state.grip};
    return false;
  }
  if (state.grip == 1) state = {.grip = 1, .done = true};
  if (state.done || state.gripping) return false;
  state.steady += step;
  if (state.steady < kSecondsBetweenLooks) return false;
  state.steady = 0;
  return true;
}

bool Untangler::look(State& state, const Take& take, size_t frame) const {
  state.gripping = is_calm(take, frame) &&
                   count_self_crossings(frame_points(take, frame), body_.rest.triangles) > settled_crossings_;
  return state.gripping;
}

void Untangler::act(const State& state, double substep, std::span<VerletFrame<float>> frames) {
  if (state.grip == 0) return;
  const double frequency = kLowestFrequency * std::pow(kHighestFrequency / kLowestFrequency, state.grip);
  for (VerletFrame<float>& frame : frames) {
    const double seconds = substep * frame.pace;
    const double angle = std::min(frequency * seconds, 0.2);  // more would not be stable
    frame.recall = static_cast<float>(angle * angle / seconds);
    subtract_from_diagonal(frame.by_position, frame.recall);
    subtract_from_diagonal(frame.by_velocity, 2 * angle);
    frame.stiffness *= static_cast<float>(std::pow(kLowestStiffness, std::pow(state.grip, 3)));
  }
}

}  // namespace lissom
