#include "host/batch/batch_runner.h"

#include <fmt/format.h>

#include <utility>

#include "host/batch/verlet_plan.h"
#include "host/driver/verlet_frames.h"

namespace lissom {
namespace {

/// m/s. No motion that the step resolves changes a velocity by this much in one substep.
constexpr float kWildestChange = 5;
constexpr float kWildestKick = 20;  // except a leg's, which may hit at a sprinter's speed
/// Before and after a blow-up.
constexpr double kSecondsRedone = 0.1;
/// 1/s. A thick shell's crushed triangles feed a flutter that no shorter substep cures.
constexpr double kLeastCalming = 25, kMostCalming = 400;

void place(Batch& batch, size_t clip, const VerletBody& verlet, const Eigen::Matrix3Xf& positions,
           const Eigen::Matrix3Xf& velocities) {
  std::vector<Vec3<float>> motion;
  for (const Eigen::Matrix3Xf* values : {&positions, &velocities}) {
    for (const int vertex : verlet.body_vertices) motion.push_back(as_vec3(*values)[vertex]);
  }
  batch.place(clip, motion.data());
}

bool blew_up(const VerletBody& verlet, const Vec3<float>* state) {
  const Vec3<float>* changes = state + 2 * verlet.body_vertices.size();
  const float wildest = verlet.rigging.pushes() ? kWildestKick : kWildestChange;
  return !std::all_of(changes, changes + verlet.vertices.size(),
                      [&](const Vec3<float>& change) { return dot(change, change) < wildest * wildest; });
}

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

void BatchRunner::keep(Run& run, const Vec3<float>* state) const {
  const VerletBody& verlet = plan();
  const std::vector<int>& order = verlet.body_vertices;
  const Vec3<float>* velocities = state + order.size();

  Snapshot& now = run.recent.emplace_back(Snapshot(run.recent.back()));
  Frames& frames = run.take->frames;
  ++now.frame;
  frames.col(now.frame) = frames.col(0);  // attached vertices stay exact
  if (body_.rigging)
    frames.col(now.frame) = body_.skinned(run.take->poses[now.frame]).reshaped().cast<float>();
  auto* result = reinterpret_cast<Vec3<float>*>(frames.col(now.frame).data());
  for (size_t v = 0; v < verlet.vertices.size(); ++v) {
    as_vec3(now.positions)[order[v]] = state[v];
    as_vec3(now.velocities)[order[v]] = velocities[v];
    result[order[v]] = state[v] + broadcast<float>(verlet.center);
  }
  untangler_.update(now.untangling, *run.take, now.frame);
  if (std::ssize(run.recent) > frames_redone()) run.recent.pop_front();
  if (run.refinement == 0 || now.frame < run.refined_until) return;
  --run.refinement;
  run.calming = 0;
  run.refined_until = now.frame + frames_redone();
  run.recent.erase(run.recent.begin(), run.recent.end() - 1);
}

void BatchRunner::go_back(Run& run) const {
  const Eigen::Index frame = run.recent.back().frame + 1;
  const std::string cause = fmt::format("the simulation blew up at frame {} (t = {:.3f} s)", frame,
                                        static_cast<double>(frame) * settings_.step);
  run.recent.resize(1);
  run.part = 0;
  run.refined_until = frame + frames_redone();
  if (run.refinement == kMostRefinements) {
    if (body_.kind != MeshKind::kShell || run.calming >= kMostCalming) {
      run.failure = cause;
    } else if (std::exchange(run.calming, std::max(kLeastCalming, 2 * run.calming)) == 0) {
      monitor_.tell(NoticeKind::kStatus,
                    fmt::format("in {}, {} again; damping that stretch", run.take->name, cause));
    }
    return;
  }
  if (!std::exchange(run.reported, true))
    monitor_.tell(NoticeKind::kStatus,
                  fmt::format("in {}, {}; redoing it with smaller steps", run.take->name, cause));

  ++run.refinement;
}

std::optional<BatchRunner::Run> BatchRunner::begin(const TakeQueue& queue) const {
  while (Take* take = queue.next()) {
    const Eigen::Matrix3Xf positions =
        (frame_points(*take, 0).colwise() - Eigen::Vector3d(&plan().center.x)).cast<float>();
    Run run{.take = take, .recent = {{.positions = positions, .velocities = 0 * positions}}};
    if (!run.is_over()) return run;
    queue.done(*take, {});
  }
  return std::nullopt;
}

bool BatchRunner::follow(Run& run, const Vec3<float>* state, const TakeQueue& queue) const {
  if (blew_up(plan(), state)) {
    go_back(run);
    return false;
  }
  if (++run.part < 1 << run.refinement) return true;
  run.part = 0;
  keep(run, state);
  for (; run.reached < run.recent.back().frame; ++run.reached) queue.advanced(1);
  return true;
}

void BatchRunner::run(const TakeQueue& queue) const {
  std::vector<std::optional<Run>> lanes;
  while (lanes.size() < width() && (lanes.empty() || lanes.back())) lanes.push_back(begin(queue));
  std::erase(lanes, std::nullopt);
  if (lanes.empty()) return;
  const VerletBody& verlet = plan();
  const std::unique_ptr<Batch> batch = backend_.start(verlet, lanes.size());
  const auto resume = [&](size_t lane) {
    if (const std::optional<Run>& run = lanes[lane])
      place(*batch, lane, verlet, run->recent.back().positions, run->recent.back().velocities);
  };
  for (size_t lane = 0; lane < lanes.size(); ++lane) resume(lane);

  const size_t state_size = 3 * verlet.body_vertices.size();
  std::vector<Vec3<float>> states(lanes.size() * state_size);
  std::vector<VerletFrame<float>> frames(lanes.size() * verlet.substeps);
  while (std::ranges::any_of(lanes, &std::optional<Run>::has_value)) {
    monitor_.stop_if_cancelled();
    for (size_t lane = 0; lane < lanes.size(); ++lane) {
      const std::optional<Run>& run = lanes[lane];
      if (!run) continue;
      const Snapshot& now = run->recent.back();
      const auto own = std::span(frames).subspan(lane * verlet.substeps, verlet.substeps);
      const StepPart part{
          .step = static_cast<size_t>(now.frame + 1), .refinement = run->refinement, .part = run->part};
      write_verlet_frames(verlet, *run->take, part, body_.controls, settings_.gravity, own.data());
      if (body_.rigging) batch->pose(lane, verlet_postures(verlet.rigging, *run->take, part).data());
      if (run->calming > 0) calm(run->calming, verlet.step, own);
      Untangler::act(now.untangling, verlet.step, own);
    }
    batch->advance(frames.data(), states.data());
    for (size_t lane = 0; lane < lanes.size(); ++lane) {
      std::optional<Run>& run = lanes[lane];
      if (!run || (follow(*run, &states[lane * state_size], queue) && !run->is_over())) continue;
      if (run->is_over()) {
        queue.done(*run->take, run->failure);
        run = begin(queue);
      }
      resume(lane);
    }
  }
}

}  // namespace lissom
