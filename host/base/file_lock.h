#pragma once

#include <filesystem>

#include "host/base/monitor.h"

namespace lissom {

/// An exclusive lock between processes, which ends when its process does, however that happens. On a file
/// system without locks it is always granted.
class FileLock {
 public:
  /// Creates the file and its folder, but does not lock. Throws InputError.
  explicit FileLock(const std::filesystem::path& path);
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock();

  bool try_lock() const;
  /// Throws Cancelled if asked to stop meanwhile.
  void lock(const Monitor& monitor = {}) const;

 private:
  int descriptor_;
};

}  // namespace lissom
