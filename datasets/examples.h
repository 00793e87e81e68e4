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

}  // namespace lissom
