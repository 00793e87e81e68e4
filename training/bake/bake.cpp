#include "training/bake/earlier_model.h"
#include "training/bake/stages.h"

namespace lissom {

std::optional<Evaluation> bake(Workspace& workspace, const TrainOptions& training,
                               const EvaluateOptions& evaluation) {
  refuse_to_replace_model(workspace);  // before any long work
  workspace.simulate({Purpose::kTrain, Purpose::kValidation, Purpose::kTest});
  if (!train_stage(workspace, training)) return std::nullopt;
  workspace.monitor().stop_if_cancelled();
  export_stage(workspace);
  workspace.monitor().stop_if_cancelled();
  return evaluate_stage(workspace, evaluation);
}

}  // namespace lissom
