#pragma once

// What becomes of the model that a folder already holds.

#include "training/bake/workspace.h"

namespace lissom {

/// The scene's file as training.json records it: from the folder.
std::string scene_from_folder(const Workspace& workspace);

/// Throws InputError if training would replace a finished model with a draft or with another scene's.
void refuse_to_replace_model(const Workspace& workspace);

/// Whether a .vrm is the one that a bake wrote beside that GLB. Users' own avatars are often called
/// model.vrm.
bool is_copy_of(const std::filesystem::path& avatar, const std::filesystem::path& glb);

/// Before model.lsm is replaced by those bytes, removes the files that were made from it.
void remove_outdated_files(const Workspace& workspace, const std::string& model);

}  // namespace lissom
