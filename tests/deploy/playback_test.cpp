#include <Eigen/Geometry>
#include <numbers>
#include <thread>

#include "deploy/tools/player.h"
#include "tests/support/files.h"

namespace lissom {
namespace {

using Shape = Eigen::Matrix3Xf;

constexpr lissom_pose kOrigin{{0, 0, 0}, {0, 0, 0, 1}};

/// Smooth, lively, and from rest.
lissom_pose dance(double t) {
  const double fade = 1 - std::exp(-2 * t * t);
  return to_c_pose(
      {scaled({0.1 * std::sin(6 * t), 0.03 * std::sin(7 * t), 0.08 * std::sin(4.4 * t)}, fade),
       from_rotation_vector(scaled({0.15 * std::sin(3 * t), 0.5 * std::sin(2.3 * t), 0}, fade))});
}

class PlaybackTest : public testing::TestWithParam<const char*> {
 protected:
  Shape shape(const Instance& of, lissom_space space = LISSOM_SPACE_DRIVER) const {
    Shape points(3, model.vertex_count());
    EXPECT_EQ(of.decode(points.data(), points.cols(), space), LISSOM_OK);
    return points;
  }
  Instance settled() const {
    Instance fresh(model);
    fresh.reset(kOrigin);
    return fresh;
  }
  /// One second into the dance, at 60 Hz.
  Instance swinging() const {
    Instance moving = settled();
    for (int frame = 1; frame <= 60; ++frame) moving.advance(1.0 / 60, dance(frame / 60.0));
    return moving;
  }
  static float gap(const Shape& a, const Shape& b) { return (a - b).colwise().norm().maxCoeff(); }

  Model model = read_model(fixture(GetParam()));
  NodeData nodes = read_model_data(fixture(GetParam())).nodes;
  Shape rest = shape(settled());
  float size = (rest.rowwise().maxCoeff() - rest.rowwise().minCoeff()).norm();
};

TEST_P(PlaybackTest, EveryFrameRateGivesTheSameMotion) {
  constexpr int kSamples = 60;  // one every 1/6 s, which all the rates share
  std::mt19937 engine(1);
  std::vector<Shape> runs;
  for (const int frames :
       {4, 5, 10, 12, 15, 24, -5, -10}) {  // per sample: 24 to 144 Hz; negative is jittered
    Instance instance = settled();
    Shape& run = runs.emplace_back(3, kSamples * rest.cols());
    double time = 0;
    for (int frame = 1; frame <= kSamples * std::abs(frames); ++frame) {
      const bool sampled = frame % frames == 0;
      const double jitter = frames < 0 && !sampled ? std::uniform_real_distribution(-0.3, 0.3)(engine) : 0;
      const double next = (frame + jitter) / (6.0 * std::abs(frames));
      instance.advance(next - time, dance(next));
      time = next;
      if (sampled)
        run.middleCols((frame / std::abs(frames) - 1) * rest.cols(), rest.cols()) = shape(instance);
    }
  }
  const Eigen::MatrixXf by_sample = runs[1].reshaped(rest.size(), kSamples);
  const float motion = (by_sample.colwise() - by_sample.rowwise().mean()).norm();
  float worst = 0;
  for (const Shape& a : runs) {
    for (const Shape& b : runs) worst = std::max(worst, (a - b).norm() / motion);
  }
  RecordProperty("largest_difference", std::to_string(worst));
  EXPECT_LT(worst, 0.03);
}

TEST_P(PlaybackTest, AdvanceTrailsStepByOneTimeStepUnlessItHasNodes) {
  Instance stepped = settled();
  Instance advanced = settled();
  advanced.set(LISSOM_SETTING_INHERIT_VELOCITY, 0);
  for (int frame = 1; frame < 40; ++frame) {
    advanced.advance(static_cast<float>(model.time_step()), dance(frame * model.time_step()));
    const Shape before = shape(stepped);
    stepped.step(dance(frame * model.time_step()));
    ASSERT_LT(gap(shape(advanced), nodes.empty() ? before : shape(stepped)), 1e-3 * size);
  }
}

TEST_P(PlaybackTest, AttachedVerticesAreOnTheCurrentPose) {
  Instance instance = settled();
  for (int frame = 1; frame < 100; ++frame) {
    const lissom_pose pose = dance(frame / 144.0 + 1);
    instance.advance(1 / 144.0, pose);
    const Eigen::Vector3d expected =
        Eigen::Quaterniond(pose.rotation) * rest.col(0).cast<double>() + Eigen::Vector3d(pose.position);
    ASSERT_LT((shape(instance, LISSOM_SPACE_WORLD).col(0).cast<double>() - expected).norm(), 1e-6);
  }
}

TEST_P(PlaybackTest, PausesAndRejectedPosesLeaveTheMotionAlone) {
  Instance plain = swinging();
  Instance disturbed = swinging();
  for (int i = 0; i < 10; ++i) EXPECT_EQ(disturbed.advance(0, dance(1)), LISSOM_OK);
  EXPECT_EQ(disturbed.advance(0.1, {{0, NAN, 0}, {0, 0, 0, 1}}), LISSOM_ERROR_POSE);
  EXPECT_EQ(disturbed.step({{0, 0, 0}, {0, 0, 0, 0}}), LISSOM_ERROR_POSE);
  EXPECT_EQ(disturbed.teleport({{INFINITY, 0, 0}, {0, 0, 0, 1}}), LISSOM_ERROR_POSE);
  for (const double dt : {-1.0, double{NAN}, double{INFINITY}})
    EXPECT_EQ(disturbed.advance(dt, kOrigin), LISSOM_ERROR_POSE);
  for (Instance* instance : {&plain, &disturbed}) instance->advance(0.05, dance(1.05));
  EXPECT_LT(gap(shape(plain), shape(disturbed)), 1e-4 * size);
}

TEST_P(PlaybackTest, TeleportsAreNotFelt) {
  const auto far = [](lissom_pose pose) {
    pose.position[0] += 1e4;
    return pose;
  };
  Instance plain = swinging();
  Instance told = swinging();
  Instance surprised = swinging();
  told.teleport(far(dance(1)));
  for (int frame = 61; frame < 90; ++frame) {
    plain.advance(1.0 / 60, dance(frame / 60.0));
    told.advance(1.0 / 60, far(dance(frame / 60.0)));
    surprised.advance(1.0 / 60, far(dance(frame / 60.0)));
    EXPECT_EQ((surprised.status() & LISSOM_STATUS_TELEPORTED) != 0, frame == 61);
    EXPECT_LT(gap(shape(told), shape(plain)), 1e-3 * size);
    EXPECT_LT(gap(shape(surprised), shape(plain)), 0.02 * size);
  }
}

TEST_P(PlaybackTest, SpawningOnAMovingDriverDoesNotLurch) {
  Instance instance(model);
  for (int frame = 0; frame < 60; ++frame) {
    instance.advance(1.0 / 60, {{0.3 * frame, 0, 0}, {0, 0, 0, 1}});
    ASSERT_LT(gap(shape(instance), rest), 2e-3 * size);
  }
}

TEST_P(PlaybackTest, SleepsWithoutJitterAndWakes) {
  Instance instance = swinging();
  for (int frame = 0; frame < 900; ++frame) instance.advance(1.0 / 60, dance(1));
  ASSERT_EQ(instance.status(), LISSOM_STATUS_ASLEEP);
  const Shape asleep = shape(instance);
  instance.advance(0.11, dance(1));
  EXPECT_EQ(shape(instance), asleep);
  instance.advance(0.11, dance(1.11));
  EXPECT_EQ(instance.status() & LISSOM_STATUS_ASLEEP, 0);
  EXPECT_GT(gap(shape(instance), asleep), 0.01 * size);
}

TEST_P(PlaybackTest, WeightFadesTowardsTheRestShape) {
  Instance instance = swinging();
  Instance still = settled();
  still.set(LISSOM_SETTING_WEIGHT, 0);
  const Shape rigid = shape(still);
  EXPECT_LT(gap(rigid, rest), 0.02 * size);
  const float full = gap(shape(instance), rigid);
  instance.set(LISSOM_SETTING_WEIGHT, 0.5);
  EXPECT_NEAR(gap(shape(instance), rigid), full / 2, 0.1 * full);
  instance.set(LISSOM_SETTING_WEIGHT, 0);
  EXPECT_LT(gap(shape(instance), rigid), 1e-3 * full);
  EXPECT_EQ(instance.set(LISSOM_SETTING_WEIGHT, NAN), LISSOM_ERROR_ARGUMENT);
}

TEST_P(PlaybackTest, RestoredStateContinuesExactly) {
  Instance original = swinging();
  Instance restored(model);
  std::vector<char> bytes(lissom_state_size(model.get()));
  EXPECT_EQ(lissom_state_save(original.get(), bytes.data(), bytes.size() - 1), LISSOM_ERROR_ARGUMENT);
  ASSERT_EQ(lissom_state_save(original.get(), bytes.data(), bytes.size()), LISSOM_OK);
  ASSERT_EQ(lissom_state_restore(restored.get(), bytes.data(), bytes.size()), LISSOM_OK);
  const Instance other(read_model(fixture("paper-v1.lsm")));
  EXPECT_EQ(lissom_state_restore(other.get(), bytes.data(), bytes.size()), LISSOM_ERROR_FORMAT);
  bytes[40] ^= 1;
  EXPECT_EQ(lissom_state_restore(restored.get(), bytes.data(), bytes.size()), LISSOM_ERROR_FORMAT);
  for (Instance* instance : {&original, &restored}) instance->advance(0.1, dance(1.1));
  EXPECT_EQ(shape(restored), shape(original));
}

TEST_P(PlaybackTest, StridedOutputWithNormalsTouchesNothingElse) {
  const Instance instance = swinging();
  Eigen::MatrixXf vertices = Eigen::MatrixXf::Constant(8, rest.cols(), 7);
  lissom_output output{&vertices(0, 0), &vertices(4, 0), 32, 32, model.vertex_count(), LISSOM_SPACE_WORLD};
  ASSERT_EQ(instance.decode(output), LISSOM_OK);
  EXPECT_EQ(Shape(vertices.topRows(3)), shape(instance, LISSOM_SPACE_WORLD));
  EXPECT_TRUE(vertices.row(3).isConstant(7) && vertices.row(7).isConstant(7));
  size_t count = 0;
  const uint32_t* triangles = lissom_model_triangles(model.get(), &count);
  Shape expected = Shape::Zero(3, rest.cols());
  for (const uint32_t* corners = triangles; corners != triangles + 3 * count; corners += 3) {
    const auto at = [&](int corner) -> Eigen::Vector3f { return vertices.col(corners[corner]).head<3>(); };
    for (int corner = 0; corner < 3; ++corner)
      expected.col(corners[corner]) += (at(1) - at(0)).cross(at(2) - at(0));
  }
  for (auto normal : expected.colwise()) normal.normalize();
  EXPECT_LT(gap(vertices.middleRows(4, 3), expected), 1e-4);
  --output.vertex_capacity;
  EXPECT_EQ(instance.decode(output), LISSOM_ERROR_ARGUMENT);
}

TEST_P(PlaybackTest, CrowdsAndThreadsGiveWhatLoneInstancesDo) {
  constexpr int kCount = 8;
  const auto pose_of = [](int member, int frame) {
    return member == 2 ? kOrigin : dance(0.02 * frame + 0.1 * member);
  };
  std::vector<Instance> crowd;
  std::vector<lissom_instance*> handles;
  std::vector<Shape> together(kCount, rest);
  std::vector<Shape> alone(kCount);
  std::vector<lissom_output> outputs;
  std::vector<std::thread> threads;
  for (int member = 0; member < kCount; ++member) {
    handles.push_back(crowd.emplace_back(model).get());
    outputs.push_back({together[member].data(), nullptr, 0, 0, model.vertex_count(), LISSOM_SPACE_DRIVER});
    threads.emplace_back([&, member] {
      Instance lone(model);
      for (int frame = 0; frame < 80; ++frame) lone.advance(0.02, pose_of(member, frame));
      alone[member] = shape(lone);
    });
  }
  for (int frame = 0; frame < 80; ++frame) {
    std::array<lissom_pose, kCount> poses{};
    for (int member = 0; member < kCount; ++member) poses[member] = pose_of(member, frame);
    EXPECT_EQ(lissom_advance_many(handles.data(), kCount, 0.02, poses.data()), LISSOM_OK);
  }
  EXPECT_EQ(lissom_decode_many(handles.data(), kCount, outputs.data()), LISSOM_OK);
  for (std::thread& thread : threads) thread.join();
  EXPECT_EQ(together, alone);
}

/// LISSOM_ABUSE_FRAMES shortens it for sanitized and emulated runs.
TEST_P(PlaybackTest, SurvivesAbuseAndSettlesAfterwards) {
  std::mt19937 engine(2);
  const auto uniform = [&] { return std::uniform_real_distribution(-1.0, 1.0)(engine); };
  const auto vector = [&] { return Triple{uniform(), uniform(), uniform()}; };
  Instance instance(model);
  Pose pose{.position = {1e4, 0, 0}};
  Triple velocity{};
  Triple push{};
  uint32_t seen = 0;
  const char* shortened = std::getenv("LISSOM_ABUSE_FRAMES");
  const int frames = shortened != nullptr ? std::stoi(shortened) : 1'000'000;
  for (int frame = 0; frame < frames; ++frame) {
    const uint32_t event = engine() % 100;
    const double dt = event == 0 ? 0 : 0.02 + 0.019 * uniform();
    if (event < 20) push = scaled(vector(), 1200 * uniform());  // 100 times the trained acceleration
    velocity = added(scaled(velocity, 0.9), push, dt);
    pose.position = event == 1 ? added({1e4, 0, 0}, vector(), 100) : added(pose.position, velocity, dt);
    pose.rotation =
        normalized(compose(pose.rotation, from_rotation_vector(scaled(vector(), event == 2 ? 3 : 0.3))));
    instance.set(LISSOM_SETTING_TELEPORT_DISTANCE, frame / 1000 % 2 == 0 ? 1 : INFINITY);
    ASSERT_EQ(instance.advance(event == 3 ? 1e6 : dt, to_c_pose(pose)), LISSOM_OK);
    seen |= instance.status();
    const Shape now = shape(instance);
    ASSERT_TRUE(now.allFinite());
    // Nodes have no trained range. They stretch as far as they are pulled, up to their reach.
    ASSERT_LT(gap(now, rest), nodes.empty() ? 2 * size : 2 * nodes.reach) << frame;
    if (frame % 5000 != 4999) continue;
    pose.rotation = Pose().rotation;
    for (int calm = 0; calm < 600; ++calm) instance.advance(1.0 / 30, to_c_pose(pose));
    ASSERT_LT(gap(shape(instance), rest), 0.01 * size) << frame;
  }
  constexpr uint32_t kExpected =
      LISSOM_STATUS_INPUT_LIMITED | LISSOM_STATUS_TELEPORTED | LISSOM_STATUS_TIME_DROPPED;
  EXPECT_EQ(seen & kExpected, kExpected);
}

INSTANTIATE_TEST_SUITE_P(Models, PlaybackTest,
                         testing::Values("solid-v1.lsm", "cloth-v1.lsm", "hair-v1.lsm", "strands-v3.lsm",
                                         "coarse-v5.lsm", "node-tail-v6.lsm"));

}  // namespace
}  // namespace lissom
