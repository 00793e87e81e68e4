#pragma once

#include <span>

#include "deploy/io/files.h"

namespace lissom {

/// Streams a NumPy .npy array, float32, of shape (frames, vertices, 3). The file appears on commit().
class TrajectoryWriter {
 public:
  TrajectoryWriter(const std::filesystem::path& path, size_t frames, size_t vertices);
  void append(std::span<const float> positions);
  void commit();

 private:
  AtomicFile file_;
  size_t values_left_;
};

}  // namespace lissom
