#pragma once

#include <nlohmann/json_fwd.hpp>

#include "datasets/motion_plan.h"
#include "deploy/format/model_data.h"
#include "host/body/body.h"
#include "host/file_lock.h"
#include "training/device/accelerator.h"

namespace lissom {

using Json = nlohmann::ordered_json;

struct PipelineOptions {
  std::string scene;
  std::string folder;
  std::string cache;  // of simulated takes; empty means folder/takes
  std::vector<std::string> overrides;
  std::string device = "auto";
  bool cuda_graph = false;
  bool onnx = false;
  size_t endurance_frames = 0;
  bool fresh = false;  // ignore checkpoints and an up-to-date trained.lsm
  double checkpoint_seconds = 20;
  std::shared_ptr<const Ranks> ranks = std::make_shared<Ranks>();
};

/// The stages of a bake. Each leaves its files in the output folder and returns what it measured.
/// Under several ranks all simulate and train, rank 0 does the rest, and the others return null.
class Pipeline {
 public:
  /// Checks every input, so that no stage starts on a scene that a later one would refuse.
  explicit Pipeline(PipelineOptions options);

  Json train();         // trained.lsm, training.json
  Json export_model();  // model.lsm, and on request model.onnx
  Json evaluate();      // report.json, report.html
  Json live();          // live.html
  Json bake();

 private:
  void claim_folder();
  /// Its summary, if trained.lsm is already what training would give; else null.
  Json finished_training(const std::string& inputs) const;
  void simulate(const std::vector<Takes*>& groups);
  ModelData read_stage_model(const char* name, const char* command, const Mesh& mesh) const;
  void check_simulated_model(const ModelData& exported, double motion_size, Json& report) const;

  PipelineOptions options_;
  std::filesystem::path folder_;
  std::optional<FileLock> lock_;
  Scene scene_;
  Body body_;
  MotionPlan motion_;
  Hardware hardware_;
  double simulation_seconds_ = 0;
};

}  // namespace lissom
