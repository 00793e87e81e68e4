#pragma once

#include <functional>
#include <memory>

#include "host/verlet/verlet_body.h"

namespace lissom {

/// Several clips of one body, which advance together and do not affect each other.
class Batch {
 public:
  virtual ~Batch() = default;

  /// Sets one clip's positions and velocities, which lie as in a VerletState.
  virtual void place(size_t clip, const Vec3<float>* motion) = 0;
  /// Sets one clip's first posture and its change, for a body on a skeleton.
  virtual void pose(size_t clip, const Vec3<float>* postures) = 0;
  /// Takes body.substeps `frames` for each clip in turn. Writes each clip's positions, velocities and last
  /// changes, likewise.
  virtual void advance(const VerletFrame<float>* frames, Vec3<float>* states) = 0;
};

struct BatchBackend {
  size_t width = 0;  // the most clips in a batch
  /// `body` must outlive the batch.
  std::function<std::unique_ptr<Batch>(const VerletBody& body, size_t clips)> start;
};

}  // namespace lissom
