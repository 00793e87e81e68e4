#pragma once

#include <string_view>

namespace lissom {

/// What a checkout without Git LFS has in place of a large file.
inline bool is_lfs_pointer(std::string_view start) {
  if (start.starts_with("\xEF\xBB\xBF")) start.remove_prefix(3);
  return start.starts_with("version https://git-lfs.github.com/spec/");
}

inline constexpr size_t kLfsPointerStart = 43;  // bytes that tell one
inline constexpr const char* kLfsPointerCause =
    "is a Git LFS pointer, not the file itself; run `git lfs pull`";

}  // namespace lissom
