#include "host/batch/take_simulator.h"

#include <fmt/format.h>

#include <utility>

#include "host/driver/skinning.h"
#include "host/math/smooth_step.h"
#include "host/sim/simulator.h"

namespace lissom {

TakeSimulator::TakeSimulator(const Body& body, SimulationSettings settings, Monitor monitor,
                             BatchBackend backend)
    : body_(body),
      settings_(std::move(settings)),
      monitor_(std::move(monitor)),
      backend_(std::move(backend)),
      batches_(body, settings_, monitor_) {}

Points TakeSimulator::ease_into(const DriverPose& pose, const Controls& controls) const {
  constexpr double kMovingSeconds = 0.6, kRestingSeconds = 1.4;
  const DriverPose bind = bind_pose_at(*body_.rigging, pose.frame().position);
  Take take{.name = "the first pose"};
  for (int i = 0; i * settings_.step < kMovingSeconds + kRestingSeconds; ++i)
    take.poses.push_back(bind.towards(pose, smooth_step(i * settings_.step / kMovingSeconds)));
  take.poses.push_back(pose);
  Controls calming = controls;
  calming.damping += 1.5 * body_.vibration->frequency;  // nearly critical, with the material's own
  take.controls.assign(take.poses.size(), calming);
  take.frames.resize(body_.rest.positions.size(), std::ssize(take.poses));
  const Points& settled = body_.vibration->settled;
  take.frames.col(0) = (settled.size() > 0 ? settled : body_.rest.positions).reshaped().cast<float>();
  batches_.run({.next = [next = &take]() mutable { return std::exchange(next, nullptr); },
                .done =
                    [](Take&, const std::string& failure) {
                      if (!failure.empty()) throw ConvergenceError("on the way to its first pose " + failure);
                    },
                .advanced = [](int64_t) {}},
               simd_backend());
  return frame_points(take, take.poses.size() - 1);
}

Points TakeSimulator::eased_shape(const DriverPose& pose, const Controls& controls) const {
  const std::pair start(pose, controls);
  std::unique_lock lock(easing_);
  auto known = std::ranges::find(eased_, start, &Eased::start);
  if (known == eased_.end()) {
    const auto ease = [this, start] { return ease_into(start.first, start.second); };
    known = eased_.insert(known, {.start = start, .shape = std::async(std::launch::deferred, ease)});
  }
  const std::shared_future<Points> shape = known->shape;
  lock.unlock();
  return shape.get();
}

Points TakeSimulator::first_shape(const Take& take) const {
  const Controls controls = body_.controls.at(take.controls, 0);
  if (body_.rigging) return eased_shape(take.poses.front(), controls);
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
  std::mutex drawing;  // beside a device, several threads find first shapes
  const auto next_sized = [&] {
    const std::scoped_lock lock(drawing);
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
  batches_.run({.next = next_settled, .done = conclude, .advanced = queue.advanced}, backend_);
}

}  // namespace lissom
