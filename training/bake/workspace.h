#pragma once

#include "datasets/character_motion.h"
#include "datasets/take_store.h"
#include "host/base/file_lock.h"
#include "training/bake/results.h"
#include "training/device/accelerator.h"
#include "training/eval/quality.h"
#include "training/plan/plan.h"

namespace lissom {

struct WorkspaceOptions {
  std::filesystem::path folder;
  std::filesystem::path cache;  // of simulated takes; empty means folder/takes
  DeviceRequest device;
  /// Trains again though the model is up to date, and resumes only a run that began so too.
  bool fresh = false;
  bool force = false;  // a finished model may be replaced by a draft, or by another scene's
  std::shared_ptr<const Ranks> ranks = std::make_shared<Ranks>();
  Monitor monitor;
};

// The stages' files in that folder.
inline constexpr const char* kTrainedFile = "trained.lsm";
inline constexpr const char* kTrainingFile = "training.json";
inline constexpr const char* kExportedFile = "model.lsm";
inline constexpr const char* kReportFile = "report.json";
// And those that the lissom command makes from model.lsm.
inline constexpr const char* kOnnxFile = "model.onnx";
inline constexpr const char* kMorphCharacter = "model.glb";
inline constexpr const char* kBoneCharacter = "model-bones.glb";
// The same for a VRM, whose importers go by the suffix.
inline constexpr const char* kMorphAvatar = "model.vrm";
inline constexpr const char* kBoneAvatar = "model-bones.vrm";
inline constexpr const char* kLivePage = "live.html";
inline constexpr const char* kReportPage = "report.html";

/// What the stages of a bake share: the checked inputs, and a folder that no other run may use meanwhile.
class Workspace {
 public:
  /// Checks every input, the cheapest first, so that no stage starts on a scene that a later one would
  /// refuse. Every rank must open one. Throws InputError and Cancelled.
  Workspace(Scene scene, WorkspaceOptions options);

  const Scene& scene() const { return scene_; }
  const Body& body() const { return body_; }
  /// Null for a rigid driver.
  const Cast* cast() const { return cast_ ? &*cast_ : nullptr; }
  const TrainingPlan& plan() const { return plan_; }
  uint64_t training_key() const;
  /// A take has frames once simulate() has been given its purpose.
  const MotionPlan& motion() const { return motion_; }
  const Hardware& hardware() const { return hardware_; }
  const Monitor& monitor() const { return options_.monitor; }
  const std::filesystem::path& folder() const { return options_.folder; }
  std::filesystem::path cache() const { return options_.cache.empty() ? folder() / "takes" : options_.cache; }
  bool fresh() const { return options_.fresh; }
  bool force() const { return options_.force; }
  bool leads() const { return options_.ranks->leads(); }

  /// The first stage. Returns the totals of all calls so far.
  const SimulationResult& simulate(const std::vector<Purpose>& purposes);

  /// Both throw InputError if the file is missing, or was trained for another scene.
  ModelData trained_model() const;
  ModelData exported_model() const;

 private:
  MotionPlan make_motion(const Scene& scene, const Monitor& monitor, const MotionNeeds& needs) const;
  /// To check the motion before the body is made. Of a character's, which is slow to make, it has a second.
  MotionPlan first_motion() const;
  ModelData read_own_model(const char* name, const char* command, Vertices vertices) const;

  Scene scene_;
  WorkspaceOptions options_;
  std::optional<FileLock> lock_;
  std::optional<Cast> cast_;
  MotionPlan motion_;
  Hardware hardware_;
  Body body_;
  TrainingPlan plan_;
  SimulationResult simulation_;
};

/// Set if the folder's trained.lsm is what training with that key gives.
std::optional<TrainingResult> finished_training(const std::filesystem::path& folder, uint64_t key);

}  // namespace lissom
