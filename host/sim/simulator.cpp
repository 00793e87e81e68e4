#include "host/sim/simulator.h"

#include <fmt/format.h>

#include <utility>

#include "deploy/runtime/coasting.h"

namespace lissom {
namespace {

Eigen::Vector3d position_of(const Pose& pose) { return Eigen::Vector3d::Map(pose.position.data()); }

}  // namespace

Eigen::Matrix3d rotation_of(const Pose& pose) {
  return Eigen::Matrix<double, 3, 3, Eigen::RowMajor>::Map(to_matrix(pose.rotation).data());
}

Points to_world(const Points& positions, const Pose& pose) {
  return (rotation_of(pose) * positions).colwise() + position_of(pose);
}

Simulator::Simulator(const Body& body, const SimulationSettings& settings)
    : settings_(settings),
      ranges_(body.controls),
      tolerance_(settings.tolerance * body.size()),
      positions_(body.rest.positions),
      previous_(positions_) {
  for (StepProblem& problem : StepProblem::split(body))
    components_.emplace_back(std::move(problem), settings, tolerance_);
  set_controls(ranges_.usual());
}

void Simulator::set_controls(const Controls& controls) {
  controls_ = controls;
  for (Minimizer& component : components_) component.set_stiffness(controls.stiffness);
}

void Simulator::solve(const Points& target, double step, Points& positions) {
  for (Minimizer& component : components_) {
    if (component.minimize(target, step, positions, counts_)) continue;
    throw ConvergenceError(
        fmt::format("the simulation did not converge at frame {} (t = {:.3f} s) within {} iterations; try "
                    "gentler motion, a "
                    "stiffer material, or a higher [simulation] max_iterations",
                    frame_, static_cast<double>(frame_) * settings_.step, settings_.max_iterations));
  }
}

void Simulator::settle(const Pose& pose) {
  // Steps from standstill that grow ever longer follow the path that slow sagging would take.
  constexpr double kLongestSettlingStep = 4;  // s
  constexpr int kMostSteps = 2000;
  frame_ = 0;
  poses_ = {pose, pose};
  double step = settings_.step;
  const Triple push = Coasting(ranges_, controls_, step).air_shift(controls_, step, {});
  const Eigen::Vector3d gravity =
      rotation_of(pose).transpose() * (settings_.gravity + Eigen::Vector3d::Map(push.data()) / (step * step));
  for (int i = 0; i < kMostSteps; ++i) {
    previous_ = positions_;
    solve(positions_.colwise() + step * step * gravity, step, positions_);
    if (step == kLongestSettlingStep &&
        (positions_ - previous_).lpNorm<Eigen::Infinity>() < 10 * tolerance_) {
      previous_ = positions_;
      return;
    }
    step = std::min(1.5 * step, kLongestSettlingStep);
  }
  throw ConvergenceError("the object does not come to rest under gravity; attach more of it or stiffen it");
}

void Simulator::step(const Pose& pose) {
  ++frame_;
  const double h = settings_.step;
  const Eigen::Matrix3d to_local = rotation_of(pose).transpose();
  const Coasting weights(ranges_, controls_, h);
  const Triple air = weights.air_shift(controls_, h, added(poses_[0].position, poses_[1].position, -1));
  const Eigen::Vector3d drift = (position_of(poses_[0]) - position_of(poses_[1])) -
                                (position_of(pose) - position_of(poses_[0])) + h * h * settings_.gravity +
                                Eigen::Vector3d::Map(air.data());
  const Points coasting =
      weights.last * rotation_of(poses_[0]) * positions_ +
      rotation_of(poses_[1]) * Points(weights.damped * positions_ + weights.before * previous_);
  Points next = 2 * positions_ - previous_;
  solve(to_local * (coasting.colwise() + drift), h, next);
  previous_ = std::exchange(positions_, std::move(next));
  poses_ = {pose, poses_[0]};
}

void simulate(const Body& body, const SimulationSettings& settings, const Clip& clip,
              const std::function<void(size_t, const Points&)>& visit, const ControlTrack& controls) {
  Simulator simulator(body, settings);
  for (size_t frame = 0; frame < clip.size(); ++frame) {
    if (!controls.empty()) simulator.set_controls(controls[frame]);
    if (frame == 0) {
      simulator.settle(clip[frame]);
    } else {
      simulator.step(clip[frame]);
    }
    visit(frame, simulator.positions());
  }
}

}  // namespace lissom
