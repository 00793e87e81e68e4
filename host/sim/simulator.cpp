#include "host/sim/simulator.h"

#include <fmt/format.h>

#include <utility>

namespace lissom {

Simulator::Simulator(const Body& body, const SimulationSettings& settings, Monitor monitor)
    : settings_(settings),
      monitor_(std::move(monitor)),
      ranges_(body.controls),
      tolerance_(settings.tolerance * body.size()),
      now_{.positions = body.rest.positions},
      previous_(now_) {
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
    if (component.minimize(target, step, positions, counts_, monitor_)) continue;
    throw ConvergenceError(
        fmt::format("the simulation did not converge at frame {} (t = {:.3f} s) within {} iterations; try "
                    "gentler motion, a stiffer material, or a higher [simulation] max_iterations",
                    frame_, static_cast<double>(frame_) * settings_.step, settings_.max_iterations));
  }
}

void Simulator::settle(const DriverPose& pose) {
  // Steps from standstill that grow ever longer follow the path that slow sagging would take.
  constexpr double kLongestSettlingStep = 4;  // s
  constexpr int kMostSteps = 2000;
  frame_ = 0;
  now_.pose = pose;
  double step = settings_.step;
  const Triple push = Coasting(ranges_, controls_, step).shift({}, {}, {});
  const Eigen::Vector3d gravity =
      rotation_of(pose).transpose() * (settings_.gravity + Eigen::Vector3d::Map(push.data()) / (step * step));
  for (int i = 0; i < kMostSteps; ++i) {
    previous_ = now_;
    solve(now_.positions.colwise() + step * step * gravity, step, now_.positions);
    if (step == kLongestSettlingStep &&
        (now_.positions - previous_.positions).lpNorm<Eigen::Infinity>() < 10 * tolerance_) {
      previous_ = now_;
      return;
    }
    step = std::min(1.5 * step, kLongestSettlingStep);
  }
  throw ConvergenceError("the object does not come to rest under gravity; attach more of it or stiffen it");
}

void Simulator::step(const DriverPose& pose) {
  ++frame_;
  PosedShape next{.positions = 2 * now_.positions - previous_.positions, .pose = pose};
  const Coasting coasting(ranges_, controls_, settings_.step);
  solve(coasting_target(now_, previous_, pose, coasting, settings_.gravity), settings_.step, next.positions);
  previous_ = std::exchange(now_, std::move(next));
}

void simulate(const Body& body, const SimulationSettings& settings, const Clip& clip,
              const std::function<void(size_t, const Points&)>& visit, const ControlTrack& controls,
              const Monitor& monitor) {
  Simulator simulator(body, settings, monitor);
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
