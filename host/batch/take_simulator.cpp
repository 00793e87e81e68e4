#include "host/batch/take_simulator.h"

#include <fmt/format.h>

#include "host/sim/simulator.h"

namespace lissom {

TakeSimulator::TakeSimulator(const Body& body, SimulationSettings settings, Monitor monitor,
                             BatchBackend backend)
    : body_(body),
      settings_(std::move(settings)),
      monitor_(std::move(monitor)),
      batches_(body, settings_, monitor_, std::move(backend)) {}

Points TakeSimulator::first_shape(const Take& take) const {
  const Controls controls = body_.controls.at(take.controls, 0);
  const Eigen::Vector3d gravity = rotation_of(take.poses.front()).transpose() * settings_.gravity;
  const bool as_usual = controls.stiffness == body_.controls.usual().stiffness &&
                        length(controls.wind) == 0 && gravity.isApprox(settings_.gravity);
  if (as_usual && body_.vibration->settled.size() > 0) return body_.vibration->settled;
  Simulator simulator(body_, settings_, monitor_);
  simulator.set_controls(controls);
  simulator.settle(take.poses.front());
  return simulator.positions();
}

std::string TakeSimulator::run_reference(Take& take, const Advanced& advanced) const {
  SimulationSettings settings = settings_;
  for (int refinement = 0;; ++refinement) {
    settings.substeps = reference_substeps(settings_) << refinement;
    int64_t done = 0;
    const auto keep = [&](size_t, const Points& positions) {
      take.frames.col(done++) = positions.reshaped().cast<float>();
      advanced(1);
    };
    try {
      simulate(body_, settings, take.poses, keep, take.controls, monitor_);
      return {};
    } catch (const ConvergenceError& error) {
      const std::string cause = fmt::format("in {}, {}", take.name, error.what());
      if (settings.integrator == Integrator::kImplicitEuler) {
        if (take.dispensable) return error.what();
        throw ConvergenceError(cause);
      }
      if (refinement == kMostRefinements || done == 0) return error.what();  // no step helps it to settle
      monitor_.tell(NoticeKind::kStatus, cause + "; redoing it with smaller steps");
      advanced(-done);
    }
  }
}

void TakeSimulator::run(std::span<Take* const> takes, const Advanced& advanced) const {
  auto next = takes.begin();
  run({.next = [&] { return next == takes.end() ? nullptr : *next++; },
       .done = [](Take&, const std::string&) {},
       .advanced = advanced ? advanced : [](int64_t) {}});
}

void TakeSimulator::run(const TakeQueue& queue) const {
  const auto conclude = [&](Take& take, const std::string& failure) {
    if (!failure.empty()) {
      monitor_.tell(NoticeKind::kWarning, fmt::format("in {}, {}; it is left out", take.name, failure));
      take.frames.resize(0, 0);
    }
    queue.done(take, failure);
  };
  const auto next_sized = [&] {
    Take* take = queue.next();
    if (take != nullptr) take->frames.resize(body_.rest.positions.size(), std::ssize(take->poses));
    return take;
  };
  if (settings_.integrator != Integrator::kVerlet) {
    while (Take* take = next_sized()) conclude(*take, run_reference(*take, queue.advanced));
    return;
  }
  const auto next_settled = [&]() -> Take* {
    while (Take* take = next_sized()) {
      try {
        take->frames.col(0) = first_shape(*take).reshaped().cast<float>();
        queue.advanced(1);
        return take;
      } catch (const ConvergenceError& error) {
        conclude(*take, error.what());
      }
    }
    return nullptr;
  };
  batches_.run({.next = next_settled, .done = conclude, .advanced = queue.advanced});
}

}  // namespace lissom
