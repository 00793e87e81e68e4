#include "host/batch/batch_runner.h"

#include <fmt/format.h>

#include <atomic>
#include <utility>

#include "host/base/parallel.h"
#include "host/batch/verlet_plan.h"
#include "host/driver/verlet_frames.h"

namespace lissom {
namespace {

/// Before and after a blow-up.
constexpr double kSecondsRedone = 0.1;
/// 1/s. A thick shell's crushed triangles feed a flutter that no shorter substep cures.
constexpr double kLeastCalming = 25, kMostCalming = 400;

void calm(double rate, double substep, std::span<VerletFrame<float>> frames) {
  for (VerletFrame<float>& frame : frames) {
    for (float* entry :
         {&frame.by_velocity.rows[0].x, &frame.by_velocity.rows[1].y, &frame.by_velocity.rows[2].z})
      *entry -= static_cast<float>(rate * substep) * frame.pace;
  }
}

}  // namespace

const VerletBody& BatchRunner::plan() const {
  std::call_once(planned_, [this] { plan_ = plan_verlet(body_, settings_); });
  return plan_;
}

Eigen::Index BatchRunner::frames_redone() const {
  return std::max(2L, std::lround(kSecondsRedone / settings_.step));
}

std::optional<BatchRunner::Run> BatchRunner::begin(const TakeQueue& queue) const {
  while (Take* take = queue.next()) {
    const VerletBody& verlet = plan();
    const Points positions = frame_points(*take, 0);
    Motion motion;
    for (const int vertex : verlet.body_vertices)
      motion.push_back(broadcast<float>(as_vec3(positions)[vertex] - verlet.center));
    motion.resize(2 * motion.size(), {0, 0, 0});
    Run run{.take = take, .motion = motion, .recent = {{.motion = motion}}};
    if (!run.is_over()) return run;
    queue.done(*take, {});
  }
  return std::nullopt;
}

BatchRunner::Arrival BatchRunner::step_on(Cursor& at, const Take& take) const {
  if (++at.part < 1 << at.refinement) return {};
  at.part = 0;
  ++at.frame;
  const bool coarser = at.refinement > 0 && at.frame >= at.refined_until;
  if (coarser) {
    --at.refinement;
    at.calming = 0;
    at.refined_until = at.frame + frames_redone();
  }
  return {.frame = true, .look = untangler_.follow_driver(at.untangling, take, at.frame), .coarser = coarser};
}

void BatchRunner::plan_ahead(const Run& run, const BatchArrays& arrays, size_t clip) const {
  const VerletBody& verlet = plan();
  const Take& take = *run.take;
  std::ranges::copy(run.motion, arrays.start_of(clip));
  size_t step = 0;
  for (Cursor at = run.at; step < arrays.depth && at.frame + 1 < take.frames.cols(); ++step) {
    const StepPart part{
        .step = static_cast<size_t>(at.frame + 1), .refinement = at.refinement, .part = at.part};
    const std::span frames(arrays.frames_of(clip, step), arrays.substeps);
    write_verlet_frames(verlet, take, part, body_.controls, settings_.gravity, frames.data());
    if (at.calming > 0) calm(at.calming, verlet.step, frames);
    Untangler::act(at.untangling, verlet.step, frames);
    if (body_.rigging)
      std::ranges::copy(verlet_skinning(verlet.rigging, take, part), arrays.batch_skinning(clip, step));
    step_on(at, take);
  }
  arrays.steps[clip] = static_cast<int>(step);
}

void BatchRunner::write_frame(const Run& run) const {
  const VerletBody& verlet = plan();
  auto frame = run.take->frames.col(run.at.frame);
  if (body_.rigging) {
    frame = body_.skinned(run.take->poses[run.at.frame]).reshaped().cast<float>();
  } else {
    frame = run.take->frames.col(0);  // attached vertices stay exact
  }
  auto* points = reinterpret_cast<Vec3<float>*>(frame.data());
  for (size_t v = 0; v < verlet.vertices.size(); ++v)
    points[verlet.body_vertices[v]] = run.motion[v] + broadcast<float>(verlet.center);
}

void BatchRunner::follow(Run& run, const BatchArrays& arrays, size_t clip) const {
  for (int step = 0; step < arrays.steps[clip] - arrays.lost[clip]; ++step) {
    std::copy_n(arrays.motion_of(clip, step), arrays.motion_size, run.motion.begin());
    const Arrival arrival = step_on(run.at, *run.take);
    if (!arrival.frame) continue;
    write_frame(run);
    run.reached = std::max(run.reached, run.at.frame);
    const bool grips = arrival.look && untangler_.look(run.at.untangling, *run.take, run.at.frame);
    if (arrival.coarser) run.recent.clear();
    run.recent.push_back({.frame = run.at.frame, .motion = run.motion, .untangling = run.at.untangling});
    if (std::ssize(run.recent) > frames_redone()) run.recent.pop_front();
    if (grips) return;  // the later steps were planned without that
  }
  if (arrays.lost[clip] > 0) go_back(run);
}

void BatchRunner::go_back(Run& run) const {
  Cursor& at = run.at;
  const Eigen::Index frame = at.frame + 1;
  const std::string cause = fmt::format("the simulation blew up at frame {} (t = {:.3f} s)", frame,
                                        static_cast<double>(frame) * settings_.step);
  run.recent.resize(1);
  run.motion = run.recent.front().motion;
  at.frame = run.recent.front().frame;
  at.untangling = run.recent.front().untangling;
  at.part = 0;
  at.refined_until = frame + frames_redone();
  if (at.refinement == kMostRefinements) {
    if (body_.kind != MeshKind::kShell || at.calming >= kMostCalming) {
      run.failure = cause;
    } else if (std::exchange(at.calming, std::max(kLeastCalming, 2 * at.calming)) == 0) {
      monitor_.tell(NoticeKind::kStatus,
                    fmt::format("in {}, {} again; damping that stretch", run.take->name, cause));
    }
    return;
  }
  if (!std::exchange(run.reported, true))
    monitor_.tell(NoticeKind::kStatus,
                  fmt::format("in {}, {}; redoing it with smaller steps", run.take->name, cause));
  ++at.refinement;
}

void BatchRunner::run(const TakeQueue& queue, const BatchBackend& backend) const {
  std::vector<std::optional<Run>> lanes(backend.width);
  const auto for_each_lane = [&](const std::function<void(size_t)>& job) {
    if (backend.on_device) return parallel_for(lanes.size(), job);
    for (size_t lane = 0; lane < lanes.size(); ++lane) job(lane);
  };
  std::atomic<bool> drained = false;
  const auto fill = [&](size_t lane) {
    if (drained) return;
    lanes[lane] = begin(queue);
    if (!lanes[lane]) drained = true;
  };
  for_each_lane(fill);
  std::erase(lanes, std::nullopt);
  if (lanes.empty()) return;

  const std::unique_ptr<Batch> batch = backend.start(plan(), lanes.size());
  for (; !lanes.empty(); std::erase(lanes, std::nullopt)) {
    monitor_.stop_if_cancelled();
    for_each_lane([&](size_t lane) { plan_ahead(*lanes[lane], batch->arrays(), lane); });
    batch->advance(lanes.size());
    for_each_lane([&](size_t lane) {
      Run& run = *lanes[lane];
      const Eigen::Index before = run.reached;
      follow(run, batch->arrays(), lane);
      if (run.reached > before) queue.advanced(run.reached - before);
      if (!run.is_over()) return;
      queue.done(*run.take, run.failure);
      lanes[lane].reset();
      fill(lane);
    });
  }
}

}  // namespace lissom
