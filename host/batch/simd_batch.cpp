#include "host/batch/simd_batch.h"

#include "host/math/pack.h"
#include "host/verlet/substep.h"

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace lissom {
namespace {

/// A disturbance fades to denormal numbers as a solve carries it through the body, and those can be a hundred
/// times slower.
class DenormalsAsZero {
#ifdef __SSE__
 public:
  DenormalsAsZero() { _mm_setcsr(before_ | 0x8040); }
  DenormalsAsZero(const DenormalsAsZero&) = delete;
  ~DenormalsAsZero() { _mm_setcsr(before_); }

 private:
  unsigned before_ = _mm_getcsr();
#endif
};

class SimdBatch : public Batch {
 public:
  SimdBatch(const VerletBody& body, size_t clips)
      : body_(body),
        view_(view_of(body, [](const auto& values) { return values.data(); })),
        clips_(clips),
        values_(state_values(body), {0.0F, 0.0F, 0.0F}),
        state_(VerletState<Pack>::at(values_.data(), view_)) {}

  void place(size_t clip, const Vec3<float>* motion) override {
    write_lane(clip, motion, 2 * view_.vertex_count, state_.positions);
  }

  void pose(size_t clip, const Vec3<float>* postures) override {
    write_lane(clip, postures, 2 * view_.rig.posture_size(), state_.postures);
  }

  void advance(const VerletFrame<float>* frames, Vec3<float>* states) override {
    [[maybe_unused]] const DenormalsAsZero flush;
    for (int i = 0; i < body_.substeps; ++i) substep(across_lanes(frames + i));
    const size_t count = 3 * body_.body_vertices.size();
    for (size_t i = 0; i < count; ++i) {
      const Vec3<Pack>& value = values_[i];
      for (size_t clip = 0; clip < clips_; ++clip)
        states[clip * count + i] = {value.x[clip], value.y[clip], value.z[clip]};
    }
  }

 private:
  /// Spare lanes repeat the last clip, here and below.
  void write_lane(size_t clip, const Vec3<float>* values, int count, Vec3<Pack>* packs) const {
    for (size_t lane = clip; lane < (clip + 1 == clips_ ? kPackLanes : clip + 1); ++lane) {
      for (int i = 0; i < count; ++i) {
        packs[i].x[lane] = values[i].x;
        packs[i].y[lane] = values[i].y;
        packs[i].z[lane] = values[i].z;
      }
    }
  }

  VerletFrame<Pack> across_lanes(const VerletFrame<float>* values) const {
    const size_t stride = body_.substeps;
    VerletFrame<Pack> packed;
    for (size_t i = 0; i < sizeof *values / sizeof(float); ++i) {
      reinterpret_cast<Pack*>(&packed)[i] = Pack([&](size_t lane) {
        return reinterpret_cast<const float*>(values + std::min(lane, clips_ - 1) * stride)[i];
      });
    }
    return packed;
  }

  __attribute__((flatten, noinline)) void substep(const VerletFrame<Pack>& frame) const {
    // Copies, which the compiler knows that no store can change.
    const VerletView view = view_;
    const VerletState<Pack> state = state_;
    verlet_substep(SoloTeam{body_}, view, frame, state);
  }

  const VerletBody& body_;
  VerletView view_;
  size_t clips_;
  std::vector<Vec3<Pack>> values_;
  VerletState<Pack> state_;
};

}  // namespace

BatchBackend simd_backend() {
  return {.width = kPackLanes, .start = [](const VerletBody& body, size_t clips) {
            return std::make_unique<SimdBatch>(body, clips);
          }};
}

}  // namespace lissom
