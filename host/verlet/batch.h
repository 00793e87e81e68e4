#pragma once

#include <functional>
#include <memory>

#include "host/verlet/verlet_body.h"

namespace lissom {

/// All that a Batch reads and writes, in the memory of one device. A step is the body's substeps, and a
/// motion is its positions and then its velocities.
struct BatchArrays {
  size_t depth;                                       // the most steps of a clip in one advance
  size_t substeps, motion_size, batch_skinning_size;  // the values of one step

  int* steps = nullptr;           // how many each clip is to take
  Vec3<float>* starts = nullptr;  // the motion that it begins with
  VerletFrame<float>* frames = nullptr;
  Vec3<float>* skinning = nullptr;  // a step's first, and the change from there to its last

  Vec3<float>* motions = nullptr;  // after each step that is not lost
  int* lost = nullptr;             // the step in which a clip blew up and those after it, or 0

  /// Without memory.
  static BatchArrays of(const VerletBody& body, size_t depth) {
    return {.depth = depth,
            .substeps = static_cast<size_t>(body.substeps),
            .motion_size = 2 * body.body_vertices.size(),
            .batch_skinning_size = 2 * static_cast<size_t>(body.rigging.view().skinning_size())};
  }

  LISSOM_ELEMENT Vec3<float>* start_of(size_t clip) const { return starts + clip * motion_size; }
  LISSOM_ELEMENT VerletFrame<float>* frames_of(size_t clip, size_t step) const {
    return frames + (clip * depth + step) * substeps;
  }
  LISSOM_ELEMENT Vec3<float>* batch_skinning(size_t clip, size_t step) const {
    return skinning + (clip * depth + step) * batch_skinning_size;
  }
  LISSOM_ELEMENT Vec3<float>* motion_of(size_t clip, size_t step) const {
    return motions + (clip * depth + step) * motion_size;
  }

  // These call visit(member, its values for one clip).
  template <class Visit>
  void for_each_input(const Visit& visit) const {
    visit(&BatchArrays::steps, size_t{1});
    visit(&BatchArrays::starts, motion_size);
    visit(&BatchArrays::frames, depth * substeps);
    visit(&BatchArrays::skinning, depth * batch_skinning_size);
  }
  template <class Visit>
  void for_each_output(const Visit& visit) const {
    visit(&BatchArrays::motions, depth * motion_size);
    visit(&BatchArrays::lost, size_t{1});
  }
};

/// Several clips of one body, which advance together and do not affect each other. It keeps nothing from one
/// advance to the next.
class Batch {
 public:
  Batch(const Batch&) = delete;
  virtual ~Batch() = default;

  /// In the host's memory.
  const BatchArrays& arrays() const { return arrays_; }
  /// Fills in the outputs of the first `clips`, from their inputs.
  virtual void advance(size_t clips) = 0;

 protected:
  /// Takes a number of bytes.
  using Allocate = std::function<std::shared_ptr<void>(size_t)>;

  Batch(const BatchArrays& shape, size_t clips, const Allocate& on_host)
      : arrays_(allocated(shape, clips, on_host)) {}

  /// The memory lasts as long as the batch.
  BatchArrays allocated(BatchArrays arrays, size_t clips, const Allocate& allocate) {
    const auto give_memory = [&]<class T>(T* BatchArrays::* member, size_t count) {
      arrays.*member = static_cast<T*>(own(allocate(clips * count * sizeof(T))));
    };
    arrays.for_each_input(give_memory);
    arrays.for_each_output(give_memory);
    return arrays;
  }
  void* own(std::shared_ptr<void> memory) { return memory_.emplace_back(std::move(memory)).get(); }

 private:
  std::vector<std::shared_ptr<void>> memory_;
  BatchArrays arrays_;
};

struct BatchBackend {
  size_t width = 0;  // the most clips in a batch
  /// If so, one batch fills it, and the host's threads share the work between two advances. Otherwise each
  /// thread has a batch of its own.
  bool on_device = false;
  /// `body` must outlive the batch, which only the calling thread may advance.
  std::function<std::unique_ptr<Batch>(const VerletBody& body, size_t clips)> start;
};

}  // namespace lissom
