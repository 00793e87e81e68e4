#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace lissom {

/// What users call an item of a file.
inline std::string name_or_number(const std::string& name, size_t number) {
  return name.empty() ? std::to_string(number) : name;
}

/// The fewest letters to add, remove or change.
size_t edit_distance(std::string_view a, std::string_view b);

/// The position of `wanted` in `names`, in any letter case unless one matches exactly. Throws an InputError
/// that lists them, or the nearest of many.
size_t find_named(const std::filesystem::path& path, const std::string& what, const std::string& wanted,
                  const std::vector<std::string>& names);

/// Adds a note if others have the name of `chosen`.
void note_namesakes(const std::string& what, size_t chosen, const std::vector<std::string>& names,
                    std::vector<std::string>& notes);

}  // namespace lissom
