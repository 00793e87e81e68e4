#pragma once

#include <gmock/gmock.h>

#include <filesystem>
#include <random>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "tests/support/paths.h"

namespace lissom {

class TempFolder {
 public:
  TempFolder() { std::filesystem::create_directories(path_); }
  TempFolder(const TempFolder&) = delete;
  ~TempFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }
  std::filesystem::path write(const std::string& name, std::string_view text) const {
    write_file(path_ / name, text);
    return path_ / name;
  }

 private:
  std::filesystem::path path_ =
      std::filesystem::temp_directory_path() / ("lissom test " + std::to_string(std::random_device{}()));
};

/// Matches a callable that throws an InputError whose message holds all of `parts`.
template <class... Parts>
auto refuses(const Parts&... parts) {
  return testing::ThrowsMessage<InputError>(testing::AllOf(testing::HasSubstr(parts)...));
}

}  // namespace lissom
