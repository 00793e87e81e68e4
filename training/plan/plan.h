#pragma once

// Every choice that a bake makes about its model, as one part for each job. It is printed, stored in
// training.json, and hashed whole.

#include "datasets/motion_plan.h"
#include "host/body/body.h"
#include "training/plan/network_plan.h"
#include "training/plan/node_plan.h"

namespace lissom {

/// It has one of `network` and `nodes`.
struct TrainingPlan {
  ModelName family = ModelName::kNodes;
  RecipeName recipe = RecipeName::kDefault;
  int seed = 0;
  std::optional<int> integrator_seed;  // if set, it takes over once the autoencoder is trained
  MotionNeeds motion;
  std::optional<NetworkPlan> network;
  std::optional<NodePlan> nodes;

  bool needs_takes() const { return !nodes || nodes->rollouts; }
  /// Of the last stage.
  int batch() const {
    return network ? network->sampling.batch : nodes.value_or(NodePlan{}).last_stage().batch;
  }
};

/// The keys that are set, and that the model has no use for.
std::vector<std::string> unused_keys(const TrainSettings& settings);

/// The part of the plan that is needed to make the motion.
MotionNeeds motion_needs(const Scene& scene, const Body& body);

/// `training_frames` are those of the motion that was made for those needs.
TrainingPlan make_plan(const Scene& scene, const Body& body, size_t training_frames);

/// Every field, as compact JSON. One that is empty is left out.
std::string plan_json(const TrainingPlan& plan);

/// One line for people: the model, its loss and its main sizes.
std::string plan_summary(const TrainingPlan& plan);

}  // namespace lissom
