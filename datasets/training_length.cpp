#include "datasets/training_length.h"

#include "datasets/motion_plan.h"
#include "host/batch/verlet_plan.h"
#include "host/body/softness.h"

namespace lissom {

double training_seconds(const Scene& scene, const Body& body) {
  constexpr double kMostValues = 2.4e8;  // 960 MB, in memory and on disk
  constexpr double kLongest = 2400;
  const SimulationSettings& settings = scene.simulation;
  if (scene.train.recorded_rollouts && body.kind == MeshKind::kShell) return 2 * kUsualTrainingSeconds;
  if (scene.version < 2 || settings.integrator != Integrator::kVerlet) return kUsualTrainingSeconds;
  // Solids are the ones that more motion helps.
  const double vertex_substeps = body.kind == MeshKind::kSolid ? 4.5e9 : 2e9;
  const double by_time =
      vertex_substeps * settings.step / verlet_substeps(body, settings) / body.vertex_count();
  constexpr double kMostSkeletonFrames = 96'000;  // each has a posture too
  double longest = suits_coarse_body(scene.train, body) ? kLeastTrainingSeconds : kLongest;
  if (body.rigging)
    longest = std::clamp(kMostSkeletonFrames * settings.step, kLeastTrainingSeconds, kLongest);
  const double by_memory = kMostValues * settings.step / static_cast<double>(body.rest.positions.size());
  return 20 *
         std::max(1.0,
                  std::floor(std::min(std::clamp(by_time, kLeastTrainingSeconds, longest), by_memory) / 20));
}

}  // namespace lissom
