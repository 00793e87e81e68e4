#include "training/bake/earlier_model.h"

#include <fstream>

#include <fmt/format.h>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "training/bake/scene_stamp.h"

namespace lissom {
namespace {

/// Empty if it is missing or damaged.
std::optional<ModelData> sound_model(const std::filesystem::path& path) {
  try {
    return read_model_data(path);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace

std::string scene_from_folder(const Workspace& workspace) {
  return std::filesystem::proximate(workspace.scene().file, workspace.folder()).string();
}

void refuse_to_replace_model(const Workspace& workspace) {
  if (!workspace.leads() || workspace.force()) return;
  const Scene& scene = workspace.scene();
  const std::filesystem::path& folder = workspace.folder();
  const bool trained = std::filesystem::exists(folder / kTrainedFile);
  const std::filesystem::path path = folder / (trained ? kTrainedFile : kExportedFile);
  const std::optional<ModelData> model = sound_model(path);
  const TrainingResult earlier = read_training_result(folder / kTrainingFile).value_or(TrainingResult());
  if (!model || earlier.draft) return;
  const auto refuse = [&](const std::string& what) {
    throw InputError(folder, fmt::format("holds {}; choose another folder with -o, or pass --force", what));
  };
  if (scene.train.draft) refuse("a finished model, which a draft would replace");

  if (!std::filesystem::is_regular_file(folder / earlier.scene)) {  // it has moved, or was not recorded
    if (!model_fits_mesh(*model, scene, workspace.body(),
                         trained ? Vertices::kSimulated : Vertices::kVisible))
      refuse("a finished model of another mesh or time step");
  } else if (!std::filesystem::equivalent(folder / earlier.scene, scene.file) &&
             !finished_training(folder, workspace.training_key())) {
    refuse("the finished model of " + std::filesystem::proximate(folder / earlier.scene).string());
  }
}

bool is_copy_of(const std::filesystem::path& avatar, const std::filesystem::path& glb) {
  std::ifstream one(avatar, std::ios::binary), other(glb, std::ios::binary);
  using Bytes = std::istreambuf_iterator<char>;
  return one && other && !is_input(avatar) && std::equal(Bytes(one), Bytes(), Bytes(other), Bytes());
}

void remove_outdated_files(const Workspace& workspace, const std::string& model) {
  const std::filesystem::path path = workspace.folder() / kExportedFile;
  const std::optional<ModelData> earlier = sound_model(path);
  if (!earlier || read_file(path) == model) return;
  std::vector<std::string_view> outdated{kReportFile, kReportPage, kLivePage, kOnnxFile};
  const auto add_character = [&](const char* glb, const char* avatar) {
    outdated.emplace_back(glb);
    if (is_copy_of(workspace.folder() / avatar, workspace.folder() / glb)) outdated.emplace_back(avatar);
  };
  if (!earlier->skeleton.empty()) {
    add_character(kMorphCharacter, kMorphAvatar);
    add_character(kBoneCharacter, kBoneAvatar);
  }
  for (const std::string_view name : outdated) {
    const std::filesystem::path file = workspace.folder() / name;
    if (!is_input(file) && std::filesystem::remove(file) && name == kOnnxFile)
      workspace.monitor().tell(NoticeKind::kStatus,
                               "the earlier model.onnx is removed; --onnx writes this model's");
  }
}

}  // namespace lissom
