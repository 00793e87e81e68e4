#include "deploy/io/files.h"

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <random>
#include <system_error>
#include <utility>

#ifdef _WIN32
#include <io.h>
#else
#include <unistd.h>
#endif

#include "deploy/format/lfs_pointer.h"
#include "deploy/io/input_error.h"

namespace lissom {

namespace fs = std::filesystem;

namespace {

constexpr const char* kPartial = ".partial-";

#ifdef _WIN32
std::FILE* open_for_writing(const fs::path& path) { return _wfopen(path.c_str(), L"wb"); }
int write_to_disk(std::FILE* file) { return _commit(_fileno(file)); }
#else
std::FILE* open_for_writing(const fs::path& path) { return std::fopen(path.c_str(), "wb"); }
int write_to_disk(std::FILE* file) { return fsync(fileno(file)); }
#endif

}  // namespace

std::string read_file(const fs::path& path, size_t at_most) {
  std::error_code error;
  if (!fs::exists(path, error)) throw InputError(path, "no such file");
  if (fs::is_directory(path, error)) throw InputError(path, "is a folder, not a file");
  const size_t size = fs::file_size(path, error);
  if (error) throw InputError(path, "is not a regular file");
  add_input(path);
  if (size > kMaxFileBytes) throw InputError(path, "is larger than the limit of 2 GiB");
  std::string bytes(std::min(size, std::max(at_most, kLfsPointerStart)), '\0');
  std::ifstream stream(path, std::ios::binary);
  if (!stream.read(bytes.data(), static_cast<std::streamsize>(bytes.size()))) {
    throw InputError(path, "cannot be read: " + std::generic_category().message(errno));
  }
  if (is_lfs_pointer(bytes)) throw InputError(path, kLfsPointerCause);
  bytes.resize(std::min(size, at_most));
  return bytes;
}

AtomicFile::AtomicFile(fs::path path, Replaces replaces) : path_(std::move(path)), replaces_(replaces) {
  if (replaces_ == Replaces::kNoInput) refuse_to_replace_input(path_);
  std::error_code error;
  if (fs::is_directory(path_, error)) throw InputError(path_, "is a folder, not a file");
  if (path_.has_parent_path()) fs::create_directories(path_.parent_path(), error);
  // A rename would replace a device such as /dev/null.
  if (!fs::is_other(path_, error)) {
    temporary_ = path_;
    temporary_ += kPartial + std::to_string(std::random_device{}());
  }
  file_ = open_for_writing(temporary_.empty() ? path_ : temporary_);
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
  if (replaces_ == Replaces::kNoInput) refuse_to_replace_input(path_);  // it may have been read since
  if (std::fflush(file_) != 0) fail();
  if (!temporary_.empty() && write_to_disk(file_) != 0) fail();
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

void write_file(const fs::path& path, std::string_view bytes, Replaces replaces) {
  AtomicFile file(path, replaces);
  file.write(bytes.data(), bytes.size());
  file.commit();
}

std::vector<fs::path> unfinished_files(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code missing;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, missing)) {
    if (to_utf8(entry.path().extension()).starts_with(kPartial))
      files.push_back(folder / entry.path().stem());
  }
  return files;
}

void remove_partial_files(const fs::path& folder, const std::vector<std::string>& names) {
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const auto is_of = [&](const std::string& name) {
      return to_utf8(entry.path().filename()).starts_with(name + kPartial);
    };
    if (std::ranges::any_of(names, is_of)) fs::remove(entry.path());
  }
}

}  // namespace lissom
