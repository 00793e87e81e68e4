#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace lissom {

std::vector<std::string> example_names();

/// Writes the example's scene.toml, geometry and motion into `folder`, and returns the scene's path. Only
/// "armadillo" takes `mesh_file`: the user's own tetrahedral copy of the Stanford model, standing along +y.
std::filesystem::path write_example(const std::string& name, const std::filesystem::path& folder,
                                    const std::filesystem::path& mesh_file = {});

/// Writes a GLB of a rigged person with no clips. Its parts are Body, a knee-length Skirt, and Hair, which is
/// long cards.
void write_example_character(const std::filesystem::path& path);

}  // namespace lissom
