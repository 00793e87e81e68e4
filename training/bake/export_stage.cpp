#include "deploy/format/model_file.h"
#include "deploy/io/files.h"
#include "host/base/progress.h"
#include "training/bake/earlier_model.h"
#include "training/bake/stages.h"
#include "training/bones/bone_fit.h"
#include "training/eval/export.h"
#include "training/nodes/node_morphs.h"

namespace lissom {

ExportResult export_stage(Workspace& workspace) {
  const ModelData trained = workspace.trained_model();
  if (trained.nodes.empty()) workspace.simulate({Purpose::kValidation});
  Progress progress(workspace.monitor(), "export");
  ModelData model = dress_model(
      compact_model(trained, workspace.body(), workspace.motion().validation, workspace.monitor()),
      workspace.body());
  if (!model.skeleton.empty()) {
    if (!model.nodes.empty()) fit_node_morphs(workspace.motion().train, model);
    model = with_bones(std::move(model), workspace.body(), workspace.motion().train, workspace.monitor());
    model.skeleton.garment = workspace.cast()->outfit.garment;
  }
  model.source = {crc32(read_file(workspace.folder() / kTrainedFile))};
  const std::filesystem::path path = workspace.folder() / kExportedFile;
  remove_outdated_files(workspace, serialize_model(model, Precision::kHalf));
  const size_t bytes = write_model(path, model, Precision::kHalf).size();
  progress.finish();
  return {.model = path, .model_bytes = bytes, .basis = model.coefficients()};
}

}  // namespace lissom
