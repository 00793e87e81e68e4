#pragma once

// Keeps a command from replacing a file that it reads, under whatever name. read_file() and AtomicFile call
// these, so side files are covered too.

#include <filesystem>

namespace lissom {

/// For the rest of the process. Until then nothing is an input, so a library's caller may do as it likes.
void protect_inputs();

void add_input(const std::filesystem::path& path);
bool is_input(const std::filesystem::path& path);
/// Throws InputError if it is one.
void refuse_to_replace_input(const std::filesystem::path& path);

}  // namespace lissom
