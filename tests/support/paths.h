#pragma once

#include <filesystem>

namespace lissom {

std::filesystem::path fixture(const std::string& name);
std::filesystem::path program_folder();
std::filesystem::path script(const std::string& name);

}  // namespace lissom
