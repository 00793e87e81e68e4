#include "host/batch/simd_batch.h"

#include "host/base/denormals.h"
#include "host/math/pack.h"
#include "host/verlet/substep.h"

namespace lissom {
namespace {

class SimdBatch : public Batch {
 public:
  SimdBatch(const VerletBody& body, size_t clips, size_t depth)
      : Batch(BatchArrays::of(body, depth), clips,
              [](size_t bytes) {
                return std::shared_ptr<void>(new std::byte[bytes], std::default_delete<std::byte[]>());
              }),
        body_(body),
        view_(view_of(body, [](const auto& values) { return values.data(); })),
        values_(state_values(body), {0.0F, 0.0F, 0.0F}),
        state_(VerletState<Pack>::at(values_.data(), view_)) {}

  void advance(size_t clips) override {
    [[maybe_unused]] const DenormalsAsZero flush;
    const BatchArrays& all = arrays();
    // Spare lanes repeat the last clip, and a clip that is through repeats its last step.
    const auto clip_in = [&](size_t lane) { return std::min(lane, clips - 1); };
    gather([&](size_t lane) { return all.start_of(clip_in(lane)); }, all.motion_size, state_.positions);
    std::fill_n(all.lost, clips, 0);
    for (int step = 0; step < *std::max_element(all.steps, all.steps + clips); ++step) {
      const auto step_in = [&](size_t lane) { return std::min(step, all.steps[clip_in(lane)] - 1); };
      gather([&](size_t lane) { return all.batch_skinning(clip_in(lane), step_in(lane)); },
             all.batch_skinning_size, state_.skinning);
      for (size_t i = 0; i < all.substeps; ++i) {
        VerletFrame<Pack> frame;
        gather([&](size_t lane) { return all.frames_of(clip_in(lane), step_in(lane)) + i; }, 1, &frame);
        substep(frame);
      }
      for (size_t clip = 0; clip < clips; ++clip) {
        if (step < all.steps[clip] && all.lost[clip] == 0) hand_over(clip, step);
      }
    }
  }

 private:
  /// Sets `count` packed values, each lane's from `source(lane)`.
  template <class Source, template <class> class Value>
  static void gather(const Source& source, size_t count, Value<Pack>* packed) {
    std::array<const float*, kPackLanes> sources{};
    for (size_t lane = 0; lane < sources.size(); ++lane)
      sources[lane] = reinterpret_cast<const float*>(source(lane));
    for (size_t i = 0; i < count * sizeof(Value<float>) / sizeof(float); ++i)
      reinterpret_cast<Pack*>(packed)[i] = Pack([&](size_t lane) { return sources[lane][i]; });
  }

  void hand_over(size_t clip, int step) const {
    const BatchArrays& all = arrays();
    const auto own = [&](const Vec3<Pack>& v) { return Vec3<float>{v.x[clip], v.y[clip], v.z[clip]}; };
    if (std::any_of(state_.changes, state_.changes + view_.free_count,
                    [&](const Vec3<Pack>& change) { return blew_up(view_, own(change)); })) {
      all.lost[clip] = all.steps[clip] - step;
    } else {
      std::transform(state_.positions, state_.positions + all.motion_size, all.motion_of(clip, step), own);
    }
  }

  __attribute__((flatten, noinline)) void substep(const VerletFrame<Pack>& frame) const {
    // Copies, which the compiler knows that no store can change.
    const VerletView view = view_;
    const VerletState<Pack> state = state_;
    verlet_substep(SoloTeam{body_}, view, frame, state);
  }

  const VerletBody& body_;
  VerletView view_;
  std::vector<Vec3<Pack>> values_;
  VerletState<Pack> state_;
};

}  // namespace

BatchBackend simd_backend(size_t depth) {
  return {.width = kPackLanes, .start = [depth](const VerletBody& body, size_t clips) {
            return std::make_unique<SimdBatch>(body, clips, depth);
          }};
}

}  // namespace lissom
