#pragma once

#include <filesystem>

namespace lissom {

/// Writes a GLB of a rigged person with no clips. Its parts are Body, a knee-length Skirt, and Hair, which is
/// long cards.
void write_example_character(const std::filesystem::path& path);

}  // namespace lissom
