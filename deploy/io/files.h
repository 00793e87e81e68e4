#pragma once

#include <cstdio>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace lissom {

inline constexpr size_t kMaxFileBytes = size_t{1} << 31;

/// The whole file, or its first `at_most` bytes. Throws InputError, also for a Git LFS pointer.
std::string read_file(const std::filesystem::path& path, size_t at_most = kMaxFileBytes);

enum class Replaces {
  kNoInput,  // throws InputError at a file that the command reads; see inputs.h
  kOwnWork,  // which Lissom writes and reads back
};

/// Writes beside `path` and renames on commit(), so a failure leaves any earlier file as it was.
class AtomicFile {
 public:
  explicit AtomicFile(std::filesystem::path path, Replaces replaces = Replaces::kNoInput);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(const void* data, size_t bytes);
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  Replaces replaces_;
  std::filesystem::path temporary_;  // empty when writing straight to a device or pipe
  std::FILE* file_ = nullptr;
};

void write_file(const std::filesystem::path& path, std::string_view bytes,
                Replaces replaces = Replaces::kNoInput);

/// Those that the folder holds a writer's unfinished copy of. The folder need not exist.
std::vector<std::filesystem::path> unfinished_files(const std::filesystem::path& folder);

/// Removes what killed writers of those files left in the folder. Nobody may be writing them now.
void remove_partial_files(const std::filesystem::path& folder, const std::vector<std::string>& names);

// Keeps a command from replacing a file that it reads, under whatever name. read_file() and AtomicFile call
// these, so side files are covered too.
/// For the rest of the process. Until then nothing is an input, so a library's caller may do as it likes.
void protect_inputs();

void add_input(const std::filesystem::path& path);
bool is_input(const std::filesystem::path& path);
/// Throws InputError if it is one.
void refuse_to_replace_input(const std::filesystem::path& path);

}  // namespace lissom
