#include <gtest/gtest.h>

#include "tests/cuda/backends.h"
#include "tests/support/nodes.h"
#include "training/train/optimizer.h"

namespace lissom {
namespace {

enum class LessonPlace { kLanes, kShim, kShimWithoutSharedMemory, kGpu };

constexpr LessonSettings kFollowing{
    .kind = Lesson::kFollow, .frames = 2, .move_weight = 1, .speed_weight = 2, .floor = 1e-3F};
constexpr LessonSettings kExactPotential{.kind = Lesson::kPotential};

/// One specimen's lessons in one place.
struct Classroom {
  Classroom(const SmallNodes& small, std::shared_ptr<const NodeBackend> backend, at::Device device)
      : laws(small.laws(device)),
        weights(small.weights.to(device).clone().set_requires_grad(true)),
        lessons(std::move(backend), small.nodes, tables_of(small), device) {
    scatter_parameters(laws, 0.3, 1);
    lessons.play(values().detach(), 0.1F);
  }

  /// Any smooth motion will do for a take.
  static ReelTables tables_of(const SmallNodes& small) {
    Take take = small.sway(12);
    const Points& rest = small.specimen.body.rest.positions;
    take.frames.resize(rest.size(), std::ssize(take.poses));
    for (int i = 0; i < take.frames.cols(); ++i)
      take.frames.col(i) = (Eigen::AngleAxisd(0.02 * i, Eigen::Vector3d::UnitX()).toRotationMatrix() * rest)
                               .reshaped()
                               .cast<float>();
    const NodeEncoder encoder(small.specimen.body, small.layout, small.decoder);
    return make_reels(small.model, small.nodes, {take}, &encoder);
  }

  Tensor values() const { return at::cat({laws(), weights}); }
  std::vector<Tensor> parameters() const {
    std::vector<Tensor> all = laws.parameters();
    all.push_back(weights);
    return all;
  }
  Tensor loss(const LessonSettings& settings, int repeats = 1) const {
    return lessons.loss(values(), settings,
                        lessons.slots_before(settings.frames).slice(0, 1, 4).repeat({repeats}));
  }

  NodeLaws laws;
  Tensor weights;
  Lessons lessons;
};

class NodeLessonTest : public testing::TestWithParam<std::tuple<LessonPlace, MeshKind, bool>> {
 protected:
  void SetUp() override {
    if (place == LessonPlace::kGpu) {
      hardware = open_hardware();
      if (!hardware.accelerator) GTEST_SKIP() << "no CUDA GPU";
    }
    small = std::make_unique<SmallNodes>(std::get<1>(GetParam()), std::get<2>(GetParam()));
  }

  Classroom classroom() const {
    constexpr size_t kLittle = 4096;  // bytes; a block's own pointers fit, and none of its arrays
    const bool shim = place == LessonPlace::kShim || place == LessonPlace::kShimWithoutSharedMemory;
    return {*small,
            shim ? shim_node_backend(small->nodes, place == LessonPlace::kShim ? SIZE_MAX : kLittle)
                 : node_backend(small->nodes, hardware),
            device_at(hardware.cuda_index())};
  }

  /// Along the gradient of each column of each kind of law in turn, so that no small term hides behind a
  /// large one.
  void expect_differences(const LessonSettings& settings) const {
    const Classroom room = classroom();
    const std::vector<Tensor> parameters = room.parameters();
    const Tensor loss = room.loss(settings);
    const std::vector<Tensor> gradients = take_gradients(loss, parameters);
    const at::NoGradGuard no_grad;
    int checked = 0;
    for (size_t kind = 0; kind < parameters.size(); kind += 2) {
      const int64_t columns = kind + 1 < parameters.size() ? parameters[kind + 1].size(0) : 1;
      for (int64_t column = 0; column < columns; ++column) {
        constexpr double kStep = 0.02;
        const Tensor gradient = gradients[kind].view({-1, columns}).select(1, column);
        const Tensor own = parameters[kind].view({-1, columns}).select(1, column), start = own.clone();
        const auto slope = gradient.norm().item<double>(),
                   rounding = 5e-7 * std::abs(loss.item<double>()) / kStep;
        if (slope < 5 * rounding) continue;
        const auto loss_at = [&](double step) {
          own.copy_(start + step / slope * gradient);
          return room.loss(settings).item<double>();
        };
        // A step can cross the onset of a contact, where the slope jumps. A shorter one has more rounding.
        const auto excess_at = [&](double share) {
          const double step = share * kStep, difference = (loss_at(step) - loss_at(-step)) / (2 * step);
          return std::abs(difference - slope) - rounding / share;
        };
        EXPECT_LT(std::min(excess_at(1), excess_at(0.25)), 0.05 * slope)
            << "column " << column << " of kind " << kind;
        own.copy_(start);
        ++checked;
      }
    }
    EXPECT_GE(checked, 6);
  }

  LessonPlace place = std::get<0>(GetParam());
  Hardware hardware;
  std::unique_ptr<SmallNodes> small;
};

using NodeGradientTest = NodeLessonTest;

TEST_P(NodeGradientTest, ARolloutsMatchesFiniteDifferences) { expect_differences(kFollowing); }
TEST_P(NodeGradientTest, ThePotentialsMatchesFiniteDifferences) { expect_differences(kExactPotential); }

TEST_P(NodeGradientTest, TheVerticesOfACrushedMeshSlipAFiniteWay) {
  const Classroom room = classroom();
  room.lessons.states().mul_(-3);
  const LessonSettings relaxed{
      .kind = Lesson::kPotential, .relaxations = 40, .slip_gain = 1.5F, .longest_slip = 1e-3F};
  EXPECT_TRUE(std::isfinite(room.loss(relaxed).item<double>()));
}

TEST_P(NodeLessonTest, AgreesWithTheSimdLanes) {
  add_node_mesh(small->specimen.body, small->layout, small->decoder, {.smoothing = 3}, small->h(),
                small->nodes);
  const Classroom found = classroom(), expected(*small, simd_node_backend(small->nodes), at::kCPU);
  const auto distance = [](const Tensor& a, const Tensor& b) {
    return ((a.cpu() - b).norm() / b.norm()).item<double>();
  };
  EXPECT_LT(distance(found.lessons.states(), expected.lessons.states()), 1e-3);
  found.lessons.states().copy_(expected.lessons.states());
  const LessonSettings relaxed{.kind = Lesson::kPotential, .relaxations = 2, .slip_gain = 1};
  for (const auto& [settings, repeats] :
       {std::pair{kFollowing, 1}, {relaxed, 6}}) {  // past the first substep
    const Tensor loss = found.loss(settings, repeats), wanted = expected.loss(settings, repeats);
    EXPECT_LT(distance(loss, wanted), 1e-3);
    EXPECT_LT(distance(at::cat(take_gradients(loss, found.parameters())),
                       at::cat(take_gradients(wanted, expected.parameters()))),
              5e-3);
  }
}

auto specimens_at(auto... places) {
  return testing::Combine(testing::Values(places...), testing::ValuesIn(kAllKinds), testing::Bool());
}

INSTANTIATE_TEST_SUITE_P(Lanes, NodeGradientTest, specimens_at(LessonPlace::kLanes));
INSTANTIATE_TEST_SUITE_P(Gpu, NodeGradientTest, specimens_at(LessonPlace::kGpu));
INSTANTIATE_TEST_SUITE_P(Shim, NodeLessonTest,
                         specimens_at(LessonPlace::kShim, LessonPlace::kShimWithoutSharedMemory));
INSTANTIATE_TEST_SUITE_P(Gpu, NodeLessonTest, specimens_at(LessonPlace::kGpu));

}  // namespace
}  // namespace lissom
