#pragma once

#include <nlohmann/json_fwd.hpp>

#include "deploy/tools/player.h"
#include "training/eval/endurance.h"
#include "training/eval/penetration.h"
#include "training/eval/verdict.h"

namespace lissom {

using Json = nlohmann::ordered_json;

/// Its fields are the keys of training.json.
struct TrainingResult {
  std::string recipe;
  bool draft = false;  // written only when true
  std::string scene;   // its file, from the folder; earlier releases did not write it
  int seed = 0;
  int threads = 0;
  int ranks = 0;
  std::string device;
  std::string backend;
  size_t training_frames = 0;
  double validation_error = 0;
  int64_t autoencoder_steps = 0;
  int64_t integrator_steps = 0;
  double simulation_seconds = 0;
  double autoencoder_seconds = 0;
  double integrator_seconds = 0;
  double training_seconds = 0;
  double peak_memory_mb = 0;
  double node_disagreement = 0;  // m; written only for a node model
  std::string inputs;            // training_key(), in hexadecimal
  uint32_t model_checksum = 0;   // of trained.lsm
  std::string plan;              // plan_json(); earlier releases did not write it
};

struct ExportResult {
  std::filesystem::path model;
  size_t model_bytes = 0;
  size_t basis = 0;
};

struct ContactResult {
  Penetration played;
  Penetration simulated;
  std::optional<Penetration> pushed_out;  // on a skeleton, with the last pass
};

/// Of one test take, as shares of the size of all their motion.
struct ClipResult {
  std::string name;
  double relative_error = 0;
  double skinned_error = 0;
};

struct SkeletonResult {
  double skinned_error = 0;
  Looks looks;
  size_t joints = 0;
  size_t bones = 0;
  double bone_error = 0;                 // of the bones' vertices from the model's, as a share of its motion
  std::optional<double> own_bone_error;  // the same with the part's own bones and weights
  std::vector<ClipResult> clips;
};

/// What report.json holds; docs/results.md defines the measures.
struct Evaluation {
  Quality quality;
  double twin_error = 0;
  std::optional<double> length_error;
  Verdict verdict;
  bool held_out = true;
  bool draft = false;
  double object_height = 0;  // m
  double object_size = 0;
  size_t vertices = 0;
  int simulated_vertices = 0;
  size_t latent = 0;
  size_t basis = 0;
  size_t model_bytes = 0;
  FrameTimes times{};
  std::optional<ContactResult> contact;
  std::optional<SkeletonResult> skeleton;
  std::optional<double> runtime_disagreement;
  std::optional<Endurance> endurance;
  std::optional<TrainingResult> training;
};

Json as_json(const TrainingResult& result);
Json as_json(const ExportResult& result);
Json as_json(const Evaluation& result);

void write_result(const std::filesystem::path& path, const TrainingResult& result);
void write_result(const std::filesystem::path& path, const Evaluation& result);
/// Empty if the file is missing or holds no object. A key that it lacks keeps its default.
std::optional<TrainingResult> read_training_result(const std::filesystem::path& path);

}  // namespace lissom
