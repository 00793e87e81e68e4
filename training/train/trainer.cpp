#include "training/train/trainer.h"

#include <ATen/CPUGeneratorImpl.h>

#include "deploy/tools/player.h"
#include "training/eval/quality.h"
#include "training/networks/threads.h"
#include "training/train/models.h"

namespace lissom {
namespace {

Trained train_with(const TrainingPlan& plan, const Scene& scene, const Body& body, const Takes& train,
                   const Takes& validation, const TrainingContext& context, const SkeletonMotion& skeleton,
                   const std::function<StageReport(const Stage&)>& run) {
  const SerialLibTorch serial;
  ModelData data;
  data.step = scene.simulation.step;
  std::copy_n(scene.simulation.gravity.data(), 3, data.gravity.begin());
  data.controls = body.controls;
  const auto run_integrator = [&](Stage stage, const std::function<const ModelData&()>& snapshot) {
    stage.name = "integrator";
    stage.splits_batch = true;
    stage.validate = [&] {
      return measure_quality(load_model(snapshot(), Precision::kFloat), body, validation).relative_error;
    };
    return run(stage);
  };
  const TrainingJob job{
      .body = body,
      .train = train,
      .context = context,
      .make_practice = [&](size_t frames) { return practice_takes(scene, train, frames, skeleton); },
      .run = run,
      .run_integrator = run_integrator};
  seed_libtorch(plan.nodes ? plan.integrator_seed.value_or(plan.seed) : plan.seed, context.hardware);
  if (plan.network) return train_network(*plan.network, plan.integrator_seed, data, job);
  return train_nodes(plan.nodes.value_or(NodePlan{}), data, job);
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
