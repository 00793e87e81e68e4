#include "deploy/io/files.h"

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <random>
#include <system_error>
#include <utility>

#if __has_include(<unistd.h>)
#include <unistd.h>
#endif

#include "deploy/io/input_error.h"

namespace lissom {

namespace fs = std::filesystem;

constexpr const char* kPartial = ".partial-";

std::string read_file(const fs::path& path, size_t at_most) {
  std::error_code error;
  if (!fs::exists(path, error)) throw InputError(path, "no such file");
  if (fs::is_directory(path, error)) throw InputError(path, "is a folder, not a file");
  const size_t size = fs::file_size(path, error);
  if (error) throw InputError(path, "is not a regular file");
  if (size > kMaxFileBytes) throw InputError(path, "is larger than the limit of 2 GiB");
  std::string bytes(std::min(size, at_most), '\0');
  std::ifstream stream(path, std::ios::binary);
  if (!stream.read(bytes.data(), static_cast<std::streamsize>(bytes.size()))) {
    throw InputError(path, "cannot be read: " + std::generic_category().message(errno));
  }
  return bytes;
}

AtomicFile::AtomicFile(fs::path path) : path_(std::move(path)) {
  std::error_code error;
  if (fs::is_directory(path_, error)) throw InputError(path_, "is a folder, not a file");
  if (path_.has_parent_path()) fs::create_directories(path_.parent_path(), error);
  // A rename would replace a device such as /dev/null.
  if (!fs::is_other(path_, error)) {
    temporary_ = path_.string() + kPartial + std::to_string(std::random_device{}());
  }
  file_ = std::fopen((temporary_.empty() ? path_ : temporary_).string().c_str(), "wb");
  if (file_ == nullptr) fail();
}

AtomicFile::~AtomicFile() {
  if (file_ != nullptr) std::fclose(file_);
  std::error_code ignored;
  if (!temporary_.empty()) fs::remove(temporary_, ignored);
}

void AtomicFile::write(const void* data, size_t bytes) {
  if (bytes > 0 && std::fwrite(data, 1, bytes, file_) != bytes) fail();
}

void AtomicFile::commit() {
  if (std::fflush(file_) != 0) fail();
#if __has_include(<unistd.h>)
  if (!temporary_.empty() && fsync(fileno(file_)) != 0) fail();
#endif
  if (std::fclose(std::exchange(file_, nullptr)) != 0) fail();
  if (temporary_.empty()) return;
  std::error_code error;
  fs::rename(temporary_, path_, error);
  if (error) throw InputError(path_, "cannot be written: " + error.message());
  temporary_.clear();
}

void AtomicFile::fail() const {
  throw InputError(path_, "cannot be written: " + std::generic_category().message(errno));
}

void write_file(const fs::path& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes.data(), bytes.size());
  file.commit();
}

void remove_partial_files(const fs::path& folder, const std::vector<std::string>& names) {
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const auto is_of = [&](const std::string& name) {
      return entry.path().filename().string().starts_with(name + kPartial);
    };
    if (std::ranges::any_of(names, is_of)) fs::remove(entry.path());
  }
}

}  // namespace lissom
