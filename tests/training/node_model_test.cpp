#include <gtest/gtest.h>

#include "deploy/runtime/instance.h"
#include "deploy/tools/player.h"
#include "tests/support/nodes.h"
#include "training/nodes/node_morphs.h"

namespace lissom {
namespace {

class NodeModelTest : public testing::TestWithParam<MeshKind> {
 protected:
  SmallNodes small{GetParam(), false};
  NodeLaws laws = small.laws();
};

TEST_P(NodeModelTest, NodesAreSpreadOverEveryPieceAndJoinedBothWays) {
  const NodeLayout& layout = small.layout;
  const Body& body = small.specimen.body;
  EXPECT_EQ(layout.free_count, 9);
  for (int node = 0; node < layout.count(); ++node) {
    EXPECT_EQ(body.attached[layout.vertices[node]], node >= layout.free_count);
    EXPECT_FALSE(layout.near[node].empty());
    for (const int other : layout.near[node]) EXPECT_EQ(std::ranges::count(layout.near[other], node), 1);
  }
  EXPECT_NEAR(layout.masses.sum(), body.masses.sum(), 1e-9);
  EXPECT_LT(layout.distances.rowwise().minCoeff().maxCoeff(), 1.5 * layout.spacing);
}

TEST_P(NodeModelTest, TheDecoderIsExactAtRestAndFollowsATurn) {
  const Body& body = small.specimen.body;
  const Eigen::Matrix3Xf rest = body.rest.positions.cast<float>();
  for (const auto& [angle, share] : {std::pair{0.0F, 1e-5}, {1.0F, 0.03}}) {
    const Eigen::Matrix3Xf turned =
        Eigen::AngleAxisf(angle, Eigen::Vector3f::UnitX()).toRotationMatrix() * rest;
    const Eigen::Matrix3Xf nodes = turned(Eigen::all, small.layout.vertices);
    const Eigen::Matrix3Xf decoded = small.decoder.offsets + nodes * small.decoder.weights.transpose();
    for (int v = 0; v < body.vertex_count(); ++v)
      EXPECT_LT((decoded.col(v) - (body.attached[v] ? rest : turned).col(v)).norm(), share * body.size())
          << v;
  }
}

TEST_P(NodeModelTest, TheRuntimeTakesTheSubstepsThatTrainingDoes) {
  scatter_parameters(laws, 0.3, 2);
  const Take take = small.sway(13);
  const Model model = load_model(small.stored(laws()), Precision::kFloat);
  std::vector<Tensor> played;
  step_through(model, take.poses, take.controls, [&](size_t, const Instance& instance) {
    const Eigen::VectorXf places =
        shown_nodes(instance, std::vector<float>(model.get()->node_rest.size())).cast<float>();
    played.push_back(to_tensor(places.data(), {1, places.size()}));
  });
  const Tensor runtime = at::cat(played);
  ReelTables tables = make_reels(small.model, small.nodes, {take});
  const int spacing = tables.spacing;
  tables.targets =
      to_vector(runtime[0].narrow(0, 0, 3 * int64_t{small.layout.free_count}).repeat({tables.length}));
  const Lessons lessons(simd_node_backend(small.nodes), small.nodes, std::move(tables), at::kCPU);
  lessons.play(at::cat({laws(), small.weights}).detach());
  const Tensor expected = runtime.slice(0, 0, std::nullopt, spacing);
  const auto motion = (expected - expected[0]).norm().item<double>();
  EXPECT_GT(motion, 0.02);
  EXPECT_LT((lessons.states().narrow(1, 0, runtime.size(1)) - expected).norm().item<double>(), 2e-3 * motion);
}

// An unstable substep would be stopped again and again.
TEST_P(NodeModelTest, AnyParametersAreStable) {
  Take take = small.sway(300);
  std::fill(take.poses.begin() + 20, take.poses.end(), take.poses[20]);
  take.controls.assign(take.poses.size(), {.stiffness = small.model.controls.stiffness[1]});
  for (int seed = 0; seed < 40; ++seed) {
    const NodeLaws scattered = small.laws();
    scatter_parameters(scattered, 0.2 * seed, seed);
    int stopped = 0;
    step_through(load_model(small.stored(scattered()), Precision::kHalf), take.poses, take.controls,
                 [&](size_t frame, const Instance& instance) {
                   stopped += int{frame >= 200 && (instance.status() & LISSOM_STATUS_STATE_LIMITED) != 0};
                 });
    EXPECT_EQ(stopped, 0) << "seed " << seed;
  }
}

TEST_P(NodeModelTest, AMeshColliderBecomesSpheresInsideIt) {
  const Obstacles& obstacles = *small.specimen.body.obstacles;
  const std::vector<JointedCapsule>& capsules = small.nodes.rigging.capsules;
  ASSERT_GT(capsules.size(), obstacles.colliders.capsules.size() + 4);
  for (const auto& [joint, sphere] : std::span(capsules).subspan(obstacles.colliders.capsules.size())) {
    EXPECT_GT(sphere.radius, 0);
    EXPECT_LT(obstacles.distance({sphere.start.x, sphere.start.y, sphere.start.z}), 0.01 - sphere.radius);
  }
}

INSTANTIATE_TEST_SUITE_P(Kinds, NodeModelTest, testing::ValuesIn(kAllKinds));

}  // namespace
}  // namespace lissom
