#pragma once

#include "datasets/motion_plan.h"
#include "deploy/format/model_data.h"
#include "host/body/body.h"
#include "training/train/context.h"

namespace lissom {

struct Stage;

struct Trained {
  ModelData model;
  std::string backend;
  StageReport autoencoder;
  StageReport integrator;
};

/// The same seed and takes give the same model, unless the scene trains by the clock. A body on a
/// skeleton needs that `skeleton`'s motion, to practise on.
Trained train_model(const Scene& scene, const Body& body, const Takes& train, const Takes& validation,
                    const TrainingContext& context, const SkeletonMotion& skeleton = {});

/// The same, but stops short of training the integrator and shows `visit` that stage instead.
void visit_integrator_stage(const Scene& scene, const Body& body, const Takes& train,
                            const TrainingContext& context, const std::function<void(const Stage&)>& visit);

}  // namespace lissom
