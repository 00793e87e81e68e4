#include "training/train/trainer.h"

#include <ATen/CPUGeneratorImpl.h>

#include "deploy/tools/player.h"
#include "training/eval/quality.h"
#include "training/networks/threads.h"
#include "training/train/families.h"
#include "training/train/stage.h"

namespace lissom {
namespace {

Trained train_with(const TrainingPlan& plan, const Scene& scene, const Body& body, const Takes& train,
                   const Takes& validation, const TrainingContext& context, const SkeletonMotion& skeleton,
                   const std::function<StageReport(const Stage&)>& run) {
  const SerialLibTorch serial;
  ModelData data;
  data.step = scene.simulation.step;
  std::copy_n(scene.simulation.gravity.data(), 3, data.gravity.begin());
  data.encoding = plan.basis.encoding;
  data.controls = body.controls;
  data.order = plan.integrator.order;
  const IntegratorRun run_integrator = [&](Stage stage, const std::function<const ModelData&()>& snapshot) {
    stage.name = "integrator";
    stage.schedule = plan.integrator.schedule;
    stage.splits_batch = true;
    stage.validate = [&] {
      return measure_quality(load_model(snapshot(), Precision::kFloat), body, validation).relative_error;
    };
    return run(stage);
  };
  const auto make_practice = [&](size_t frames) { return practice_takes(scene, train, frames, skeleton); };
  switch (plan.family) {
    case ModelFamily::kNodes:
      seed_libtorch(plan.integrator_seed.value_or(plan.seed), context.hardware);
      return train_nodes(plan, data, body, train, context, run, run_integrator, make_practice);
    case ModelFamily::kStrands:
      seed_libtorch(plan.integrator_seed.value_or(plan.seed), context.hardware);
      return train_strands(plan, data, body, train, context, run_integrator);
    case ModelFamily::kCoarseBody:
      seed_libtorch(plan.integrator_seed.value_or(plan.seed), context.hardware);
      return train_coarse_body(plan, data, body, train, context, run_integrator);
    case ModelFamily::kNetwork:
    case ModelFamily::kSkeleton:
      break;
  }
  seed_libtorch(plan.seed, context.hardware);
  return train_networks(plan, data, body, train, context, run_integrator, make_practice);
}

}  // namespace

void seed_libtorch(int seed, const Hardware& hardware) {
  if (hardware.accelerator) hardware.accelerator->seed(seed);
  at::Generator generator = at::detail::getDefaultCPUGenerator();
  generator.set_current_seed(seed);
}

Trained train_model(const TrainingPlan& plan, const Scene& scene, const Body& body, const Takes& train,
                    const Takes& validation, const TrainingContext& context, const SkeletonMotion& skeleton) {
  return train_with(plan, scene, body, train, validation, context, skeleton,
                    [&](const Stage& stage) { return run_stage(stage, context); });
}

void visit_integrator_stage(const Scene& scene, const Body& body, const Takes& train,
                            const TrainingContext& context, const std::function<void(const Stage&)>& visit) {
  train_with(make_plan(scene, body, frame_count(train)), scene, body, train, train, context, {},
             [&](const Stage& stage) {
               visit(stage);
               return StageReport{};
             });
}

}  // namespace lissom
