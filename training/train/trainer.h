#pragma once

#include "datasets/motion_plan.h"
#include "deploy/format/model_data.h"
#include "host/body/body.h"
#include "training/device/accelerator.h"

namespace lissom {

class Journal;
struct Stage;

struct Trained {
  ModelData model;
  std::string backend;
  double validation_error = 0;
  double autoencoder_seconds = 0;
  double integrator_seconds = 0;
  int64_t autoencoder_steps = 0;
  int64_t integrator_steps = 0;
};

/// For LibTorch and for Lissom's own loops.
void set_thread_count(int threads);

/// The same seed, takes and thread count give the same model, unless the scene trains by the clock.
Trained train_model(const Scene& scene, const Body& body, const Takes& train, const Takes& validation,
                    const Hardware& hardware, Journal* journal = nullptr);

/// The same, but stops short of training the integrator and shows `visit` that stage instead.
void visit_integrator_stage(const Scene& scene, const Body& body, const Takes& train,
                            const Hardware& hardware, const std::function<void(const Stage&)>& visit);

}  // namespace lissom
