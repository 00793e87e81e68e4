#include "host/batch/batch_runner.h"

#include <fmt/format.h>

#include <ranges>

#include "host/batch/verlet_plan.h"
#include "host/driver/verlet_frames.h"

namespace lissom {
namespace {

/// m/s. No motion that the step resolves changes a velocity by this much in one substep.
constexpr float kWildestChange = 5;
/// Before and after a blow-up.
constexpr double kSecondsRedone = 0.1;

void place(Batch& batch, size_t clip, const VerletBody& verlet, const Eigen::Matrix3Xf& positions,
           const Eigen::Matrix3Xf& velocities) {
  std::vector<Vec3<float>> motion;
  for (const Eigen::Matrix3Xf* values : {&positions, &velocities}) {
    for (const int vertex : verlet.body_vertices) motion.push_back(as_vec3(*values)[vertex]);
  }
  batch.place(clip, motion.data());
}

}  // namespace

const VerletBody& BatchRunner::plan(int refinement) const {
  const std::lock_guard lock(mutex_);
  std::optional<VerletBody>& made = plans_[refinement];
  return made ? *made : made.emplace(plan_verlet(body_, settings_, refinement));
}

Eigen::Index BatchRunner::frames_redone() const {
  return std::max(2L, std::lround(kSecondsRedone / settings_.step));
}

bool BatchRunner::keep(Run& run, const VerletBody& verlet, const Vec3<float>* state,
                       const std::function<void()>& on_frame) const {
  const std::vector<int>& order = verlet.body_vertices;
  const Vec3<float>* velocities = state + order.size();
  const Vec3<float>* changes = velocities + order.size();
  const auto is_tame = [](const Vec3<float>& change) {
    return dot(change, change) < kWildestChange * kWildestChange;
  };
  if (!std::all_of(changes, changes + verlet.vertices.size(), is_tame)) return false;

  Snapshot& now = run.recent.emplace_back(Snapshot(run.recent.back()));
  Frames& frames = run.take->frames;
  ++now.frame;
  frames.col(now.frame) = frames.col(0);  // attached vertices stay exact
  auto* result = reinterpret_cast<Vec3<float>*>(frames.col(now.frame).data());
  for (size_t v = 0; v < verlet.vertices.size(); ++v) {
    as_vec3(now.positions)[order[v]] = state[v];
    as_vec3(now.velocities)[order[v]] = velocities[v];
    result[order[v]] = state[v] + broadcast<float>(verlet.center);
  }
  for (; run.reached < now.frame; ++run.reached) on_frame();
  if (std::ssize(run.recent) > frames_redone()) run.recent.pop_front();
  return true;
}

void BatchRunner::advance(const std::vector<Run*>& runs, Eigen::Index until, int refinement,
                          const std::function<void()>& on_frame) const {
  const VerletBody& verlet = plan(refinement);
  const std::unique_ptr<Batch> batch = backend_.start(verlet, runs.size());
  const auto resume = [&](size_t clip) {
    place(*batch, clip, verlet, runs[clip]->recent.back().positions, runs[clip]->recent.back().velocities);
  };
  const auto clips = std::views::iota(size_t{0}, runs.size());
  std::ranges::for_each(clips, resume);

  // A clip that blows up again at once is not suited to this step. It waits, and finishes beside others like
  // it.
  std::vector<Run*> waiting;
  const auto is_running = [&](size_t clip) {
    const Run& run = *runs[clip];
    return run.failure.empty() && run.recent.back().frame < std::min(until, run.take->frames.cols() - 1) &&
           std::ranges::count(waiting, &run) == 0;
  };
  const size_t state_size = 3 * verlet.body_vertices.size();
  std::vector<Vec3<float>> states(runs.size() * state_size);
  std::vector<VerletFrame<float>> frames(runs.size() * verlet.substeps);
  while (std::ranges::any_of(clips, is_running)) {
    monitor_.stop_if_cancelled();
    for (const size_t clip : clips)
      write_verlet_frames(verlet, *runs[clip]->take, runs[clip]->recent.back().frame + 1, body_.controls,
                          settings_.gravity, &frames[clip * verlet.substeps]);
    batch->advance(frames.data(), states.data());
    for (const size_t clip : clips) {
      Run& run = *runs[clip];
      if (!is_running(clip) || keep(run, verlet, &states[clip * state_size], on_frame)) continue;
      const Eigen::Index frame = run.recent.back().frame + 1;
      const std::string cause = fmt::format("the simulation blew up at frame {} (t = {:.3f} s)", frame,
                                            static_cast<double>(frame) * settings_.step);
      if (refinement == kMostRefinements) {
        run.failure = cause;
        continue;
      }
      monitor_.tell(NoticeKind::kStatus,
                    fmt::format("in {}, {}; redoing it with smaller steps", run.take->name, cause));
      const bool at_once = run.recent.size() == 1;
      run.recent.resize(1);
      if (at_once) {
        waiting.push_back(&run);
        continue;
      }
      advance({&run}, frame + frames_redone(), refinement + 1, on_frame);
      run.recent.erase(run.recent.begin(), run.recent.end() - 1);
      resume(clip);
    }
  }
  if (!waiting.empty()) advance(waiting, until, refinement + 1, on_frame);
}

std::vector<std::string> BatchRunner::run(std::span<Take* const> takes,
                                          const std::function<void()>& on_frame) const {
  if (takes.empty()) return {};
  std::deque<Run> runs;
  std::vector<Run*> all;
  for (Take* take : takes) {
    const Eigen::Matrix3Xf positions =
        (frame_points(*take, 0).colwise() - Eigen::Vector3d(&plan(0).center.x)).cast<float>();
    all.push_back(&runs.emplace_back(
        Run{.take = take, .recent = {{.positions = positions, .velocities = 0 * positions}}}));
  }
  advance(all, std::numeric_limits<Eigen::Index>::max(), 0, on_frame);
  std::vector<std::string> failures(runs.size());
  std::ranges::transform(runs, failures.begin(), &Run::failure);
  return failures;
}

}  // namespace lissom
