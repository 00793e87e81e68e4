#include "host/base/denormals.h"
#include "host/base/parallel.h"
#include "host/math/pack.h"
#include "host/nodes/backend.h"
#include "host/nodes/potential.h"

namespace lissom {
namespace {

static_assert(kSamplesOfASubstep % kPackLanes == 0);

/// One thread, with a sample in each lane.
struct LaneTeam {
  const NodeBody& body;
  const int* neighbours;
  std::array<int64_t, kPackLanes> slots;

  template <class Work>
  LISSOM_ELEMENT void each(int count, const Work& work) const {
    for (int i = 0; i < count; ++i) work(i);
  }
  LISSOM_ELEMENT const Vec3<Pack>& across(int link, const Vec3<Pack>* values) const {
    return values[neighbours[link]];
  }
  Pack read(const float* values, int stride) const {
    return Pack([&](size_t lane) { return values[slots[lane] * stride]; });
  }
  void write(float* values, int stride, const Pack& value) const {
    for (int lane = 0; lane < kPackLanes; ++lane) values[slots[lane] * stride] = value[lane];
  }
  static Pack sum(const Pack& value) { return value; }
  Pack elastic_gradient(const Vec3<Pack>* positions, Vec3<Pack>* gradient) const {
    std::fill_n(gradient, body.mesh.vertices.size(), Vec3<Pack>{0.0F, 0.0F, 0.0F});
    return accumulate_all(body.mesh.elements, positions, gradient);
  }
};

class SimdNodeBackend : public NodeBackend {
 public:
  explicit SimdNodeBackend(NodeBody body)
      : body_(std::move(body)),
        frame_(body_.frame()),
        mesh_(body_.mesh_view([](const auto& values) { return values.data(); })) {}

  int group() const override { return kPackLanes; }
  /// Each thread keeps its own, which then stays in its cache.
  size_t workspace_floats(const LessonSettings&, int) const override { return 0; }

  void run(const LessonSettings& settings, const NodeReels& reels, const LessonBatch& batch,
           float*) const override {
    parallel_blocks(batch.samples, kPackLanes, [&](int first, int count) {
      [[maybe_unused]] const DenormalsAsZero guard;
      frame_.arms == 1 ? run_group<1>(settings, reels, batch, first, count)
                       : run_group<kMostArms>(settings, reels, batch, first, count);
    });
  }

 private:
  template <int Arms>
  void run_group(const LessonSettings& settings, const NodeReels& reels, const LessonBatch& batch, int first,
                 int count) const {
    thread_local std::vector<Pack> memory;
    Arena<Pack> counted;
    LessonRun<Pack, Arms>(frame_, mesh_, settings, batch.laws, counted, counted);
    memory.resize(std::max(memory.size(), counted.used));
    Arena<Pack> arena{.block = memory.data()};
    const LessonRun<Pack, Arms> lesson(frame_, mesh_, settings, batch.laws, arena, arena);
    LaneTeam team{.body = body_, .neighbours = frame_.neighbours};
    for (int lane = 0; lane < kPackLanes; ++lane)
      team.slots[lane] = batch.slots[first + std::min(lane, count - 1)];
    if (settings.kind == Lesson::kPlay) {
      lesson.template run<Lesson::kPlay>(team, mesh_, reels, settings, first);
      return;
    }
    const Pack loss = settings.kind == Lesson::kFollow
                          ? lesson.template run<Lesson::kFollow>(team, mesh_, reels, settings, first)
                          : lesson.template run<Lesson::kPotential>(team, mesh_, reels, settings, first);
    const Pack used([&](size_t lane) { return static_cast<int>(lane) < count ? 1.0F : 0.0F; });
    const int laws = frame_.law_count();
    float* row = batch.results + static_cast<size_t>(first / kPackLanes) * (laws + 1);
    for (int i = 0; i < laws; ++i) row[i] = reduce(used * lesson.rollout.by_laws[i]);
    row[laws] = reduce(used * loss);
  }

  NodeBody body_;
  NodeFrame frame_;
  NodeMesh mesh_;
};

}  // namespace

std::unique_ptr<NodeBackend> simd_node_backend(NodeBody body) {
  return std::make_unique<SimdNodeBackend>(std::move(body));
}

}  // namespace lissom
