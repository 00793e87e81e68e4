#pragma once

#include <functional>

#include "training/plan/plan.h"
#include "training/train/context.h"

namespace lissom {

struct Stage;

struct Trained {
  ModelData model;
  std::string backend;
  StageReport autoencoder;
  StageReport integrator;
  double node_disagreement = 0;  // m
};

void seed_libtorch(int seed, const Hardware& hardware);

/// The same plan and takes give the same model, unless it trains by the clock. A body on a
/// skeleton needs that `skeleton`'s motion, to practise on.
Trained train_model(const TrainingPlan& plan, const Scene& scene, const Body& body, const Takes& train,
                    const Takes& validation, const TrainingContext& context,
                    const SkeletonMotion& skeleton = {});

/// The same, but stops short of training the integrator and shows `visit` that stage instead.
void visit_integrator_stage(const Scene& scene, const Body& body, const Takes& train,
                            const TrainingContext& context, const std::function<void(const Stage&)>& visit);

}  // namespace lissom
