#include "host/sim/simulator.h"

#include <fmt/format.h>

#include <utility>

#include "host/driver/skinning.h"

namespace lissom {

Simulator::Simulator(const Body& body, const SimulationSettings& settings, Monitor monitor)
    : settings_(settings),
      monitor_(std::move(monitor)),
      rigging_(body.rigging),
      matrices_(rigging_ ? rigging_->bind_matrices() : SkinningMatrices{}),
      ranges_(body.controls),
      tolerance_(settings.tolerance * body.size()) {
  const bool known = body.vibration && body.vibration->settled.size() > 0;
  shapes_.fill({.positions = known ? body.vibration->settled : body.rest.positions});
  for (StepProblem& problem : StepProblem::split(body))
    components_.emplace_back(std::move(problem), settings);
  for (int v = 0; rigging_ && v < body.vertex_count(); ++v) {
    if (body.attached[v]) attached_.push_back(v);
  }
  set_controls(ranges_.usual());
}

void Simulator::set_controls(const Controls& controls) {
  controls_ = controls;
  for (Minimizer& component : components_) component.set_stiffness(controls.stiffness);
}

void Simulator::set_matrices(SkinningMatrices matrices, Points& positions) {
  matrices_ = std::move(matrices);
  const RigView rig = rigging_->view();
  for (const int v : attached_)
    as_vec3(positions)[v] = broadcast<double>(rig.vertices[v].rest) + skin_offset(rig, v, matrices_.data());
}

void Simulator::solve(StepTarget target, const Convergence& convergence, Points& positions) {
  target.matrices = matrices_;
  for (Minimizer& component : components_) {
    if (component.minimize(target, convergence, positions, counts_, monitor_)) continue;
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
  constexpr int kPosingSteps = 20;
  frame_ = 0;
  shapes_[0].pose = pose;
  Points& positions = shapes_[0].positions;
  double step = settings_.step;
  // Implicit Euler's drag is weaker than its rate, by the share that one step loses.
  const bool euler = settings_.integrator == Integrator::kImplicitEuler;
  const Triple push =
      scaled(controls_.wind, euler ? Coasting(ranges_, controls_, step).air / step : ranges_.drag);
  const Eigen::Vector3d gravity =
      rotation_of(pose).transpose() * (settings_.gravity + Eigen::Vector3d::Map(push.data()));
  const auto sag = [&] {
    solve({.position = positions.colwise() + step * step * gravity, .step = step}, {.tolerance = tolerance_},
          positions);
  };
  // A skeleton goes there by stages, so that its limbs push the body aside on their way.
  for (int left = pose.others().empty() ? 0 : kPosingSteps; left > 0; --left) {
    set_matrices(matrices_between(matrices_, skinning_matrices(*rigging_, pose), 1.0 / left), positions);
    sag();
  }
  for (int i = 0; i < kMostSteps; ++i) {
    const Points previous = positions;
    sag();
    if (step == kLongestSettlingStep && (positions - previous).lpNorm<Eigen::Infinity>() < 10 * tolerance_) {
      std::fill(shapes_.begin() + 1, shapes_.end(), shapes_[0]);
      return;
    }
    step = std::min(1.5 * step, kLongestSettlingStep);
  }
  throw ConvergenceError("the object does not come to rest under gravity; attach more of it or stiffen it");
}

StepTarget Simulator::euler_target(const DriverPose& pose, double step) const {
  return {.position = coasting_target(shapes_[0], shapes_[1], pose, Coasting(ranges_, controls_, step),
                                      settings_.gravity),
          .step = step,
          .undamped = shapes_[0].positions,
          .damping_step = step};
}

StepTarget Simulator::bdf2_target(const DriverPose& pose, double step) const {
  // A velocity at the end of the step is (x - start) / lag, and an acceleration is (x - coasting) / lag^2.
  const double lag = 2 * step / 3;
  std::array<Points, 4> past;
  for (size_t i = 0; i < past.size(); ++i) past[i] = seen_from(pose, shapes_[i]);
  const Points start = (4 * past[0] - past[1]) / 3;
  const Points start_on_driver = (4 * shapes_[0].positions - shapes_[1].positions) / 3;
  const Points coasting = (24 * past[0] - 22 * past[1] + 8 * past[2] - past[3]) / 9;
  const Eigen::Vector3d push =
      rotation_of(pose).transpose() *
      (settings_.gravity + ranges_.drag * Eigen::Vector3d::Map(controls_.wind.data()));
  // Drag and the damping control each pull towards a point too, so they join the inertia.
  const double drag = ranges_.drag * lag;
  const double damping = controls_.damping * lag;
  const Points pulled = coasting + drag * start + damping * start_on_driver;
  return {.position = (pulled.colwise() + lag * lag * push) / (1 + drag + damping),
          .step = lag / std::sqrt(1 + drag + damping),
          .undamped = start_on_driver,
          .damping_step = lag};
}

void Simulator::step(const DriverPose& pose) {
  ++frame_;
  const int substeps = reference_substeps(settings_);
  const double step = settings_.step / substeps;
  const DriverPose start = shapes_[0].pose;
  // A substep's share of the motion falls with the square of its length.
  const Convergence convergence{.tolerance = tolerance_ / std::min(std::pow(substeps, 2), 1000.0),
                                .keeps_factorization = substeps > 1};
  const SkinningMatrices first = matrices_,
                         last = rigging_ ? skinning_matrices(*rigging_, pose) : SkinningMatrices{};
  for (int substep = 1; substep <= substeps; ++substep) {
    PosedShape next{
        .positions = 2 * shapes_[0].positions - shapes_[1].positions,
        .pose = substep == substeps ? pose : start.towards(pose, static_cast<double>(substep) / substeps)};
    if (rigging_)
      set_matrices(matrices_between(first, last, static_cast<double>(substep) / substeps), next.positions);
    solve(settings_.integrator == Integrator::kImplicitEuler ? euler_target(next.pose, step)
                                                             : bdf2_target(next.pose, step),
          convergence, next.positions);
    std::shift_right(shapes_.begin(), shapes_.end(), 1);
    shapes_[0] = std::move(next);
  }
}

int reference_substeps(const SimulationSettings& settings) {
  constexpr double kBdf2Rate = 1920;  // Hz
  const bool euler = settings.integrator == Integrator::kImplicitEuler;
  return settings.substeps.value_or(euler ? 1
                                          : static_cast<int>(std::ceil(settings.step * kBdf2Rate - 1e-6)));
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
