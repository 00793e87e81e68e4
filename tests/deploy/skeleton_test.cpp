// The fixture is the example character's skirt on few vertices. Its joints are bound with turned axes.

#include <Eigen/Geometry>
#include <cstring>
#include <random>
#include <utility>

#include "deploy/driver/joint_move.h"
#include "deploy/io/joint_table.h"
#include "deploy/tools/player.h"
#include "tests/support/files.h"

namespace lissom {
namespace {

using Cloud = Eigen::Matrix3Xf;
using Joints = std::vector<lissom_pose>;

Eigen::Isometry3d isometry(const Pose& pose) {
  return Eigen::Translation3d(Eigen::Vector3d(pose.position.data())) *
         Eigen::Quaterniond(pose.rotation.data());
}
Eigen::Isometry3d isometry(const lissom_pose& pose) {
  return isometry(Pose{std::to_array(pose.position), std::to_array(pose.rotation)});
}

class SkeletonTest : public testing::Test {
 protected:
  explicit SkeletonTest(const char* file = "skirt-v4.lsm")
      : data(read_model_data(fixture(file))), model(read_model(fixture(file))) {}

  /// Smooth and from the bind pose: the hips bob and turn, and each leg swings about its hip.
  Joints stride(double t, double x = 0) const {
    const double fade = 1 - std::exp(-2 * t * t);
    const Pose hips{added(skeleton.bind[0].position,
                          {x + fade * 0.1 * std::sin(5 * t), fade * 0.03 * std::sin(9 * t), 0}),
                    from_rotation_vector({0, fade * 0.5 * std::sin(2.3 * t), 0})};
    std::vector<Pose> others;
    for (size_t joint = 1; joint < skeleton.names.size(); ++joint) {
      const Triple rest = added(skeleton.bind[joint].position, skeleton.bind[0].position, -1);
      const bool leg = skeleton.names[joint].ends_with("Leg");
      const Quaternion swing =
          from_rotation_vector({leg ? fade * std::copysign(0.7, rest[0]) * std::sin(7 * t) : 0, 0, 0});
      others.push_back(
          {added(hips.position, rotate(hips.rotation, rotate(swing, rest))), compose(hips.rotation, swing)});
    }
    return to_c_poses(model, {hips, others});
  }
  static lissom_result advance(Instance& instance, double dt, const Joints& joints) {
    return instance.advance_joints(dt, joints.data(), joints.size());
  }
  Instance striding(double seconds = 1) const {
    Instance instance(model);
    for (int frame = 0; frame <= std::lround(60 * seconds); ++frame)
      advance(instance, 1.0 / 60, stride(frame / 60.0));
    return instance;
  }
  Cloud cloud(const Instance& of, lissom_space space = LISSOM_SPACE_WORLD) const {
    Cloud points(3, model.vertex_count());
    EXPECT_EQ(of.decode(points.data(), points.cols(), space), LISSOM_OK);
    return points;
  }
  Cloud settled_on_character() const {
    Instance instance = striding(0);
    instance.set(LISSOM_SETTING_WEIGHT, 0);
    return cloud(instance);
  }
  /// From the definition of skinning, with the model's weights at `kind` 0 and the character's at 1.
  Cloud skinned(const Cloud& bound, const Joints& joints, size_t kind) const {
    const auto moved = [&](size_t joint, Eigen::Index v) -> Eigen::Vector3d {
      return isometry(joints[joint]) * isometry(skeleton.bind[joint]).inverse() * bound.col(v).cast<double>();
    };
    Cloud points = bound;
    for (Eigen::Index v = 0; v < bound.cols(); ++v) points.col(v) = moved(0, v).cast<float>();
    for (size_t i = 0; i < skeleton.skin.entries.size(); i += 2) {
      const uint32_t v = skeleton.skin.entries[i];
      points.col(v) += skeleton.skin.weights[i + kind] *
                       (moved(skeleton.skin.entries[i + 1], v) - moved(0, v)).cast<float>();
    }
    return points;
  }
  /// Of the vertices that are not attached.
  double deepest_in_capsules(const Cloud& points, const Joints& joints) const {
    double deepest = 0;
    for (size_t i = 0; i < skeleton.capsule_joints.size(); ++i) {
      const uint32_t joint = skeleton.capsule_joints[i];
      const Eigen::Isometry3d back = isometry(skeleton.bind[joint]) * isometry(joints[joint]).inverse();
      const float* capsule = &skeleton.capsules[kCapsuleValues * i];
      const Eigen::Vector3d start =
          Eigen::Vector3f(capsule).cast<double>() + Eigen::Vector3d(skeleton.bind[0].position.data());
      const Eigen::Vector3d axis = Eigen::Vector3f(capsule + 3).cast<double>();
      for (Eigen::Index v = kWaist; v < points.cols(); ++v) {
        const Eigen::Vector3d p = back * points.col(v).cast<double>() - start;
        deepest = std::max(
            deepest,
            capsule[6] -
                (p - std::clamp(p.dot(axis) / (axis.squaredNorm() + 1e-20), 0.0, 1.0) * axis).norm());
      }
    }
    return deepest;
  }
  static float gap(const Cloud& a, const Cloud& b) { return (a - b).colwise().norm().maxCoeff(); }

  static constexpr Eigen::Index kWaist = 16;  // the first vertices, which are attached
  ModelData data;
  const SkeletonData& skeleton = data.skeleton;
  Model model;
};

/// What holds for a network and for nodes alike.
class AnySkeletonTest : public SkeletonTest, public testing::WithParamInterface<const char*> {
 protected:
  AnySkeletonTest() : SkeletonTest(GetParam()) {}
};

INSTANTIATE_TEST_SUITE_P(Fixtures, AnySkeletonTest, testing::Values("skirt-v4.lsm", "node-skirt-v6.lsm"));

TEST_P(AnySkeletonTest, ItPlaysAsItDidWhenItWasStored) {
  const std::string stored = read_file(fixture(GetParam()).replace_extension(".npy")).substr(128);
  std::vector<float> expected(stored.size() / sizeof(float)), played;
  std::memcpy(expected.data(), stored.data(), stored.size());
  play(model, resample(read_joint_track(fixture("stride.csv"), skeleton, {}), model.time_step()), {},
       LISSOM_SPACE_WORLD, [&](size_t, std::span<const float> positions) {
         played.insert(played.end(), positions.begin(), positions.end());
       });
  EXPECT_THAT(played, testing::Pointwise(testing::FloatNear(1e-3F), expected));
}

TEST_F(SkeletonTest, Version4IsWrittenAsItWas) {
  const std::string bytes = read_file(fixture("skirt-v4.lsm"));
  EXPECT_TRUE(
      serialize_model(parse_model(bytes), Precision::kHalf).ends_with(bytes.substr(kArchiveHeaderBytes)));
}

TEST_F(SkeletonTest, JointsAreNamedAndCounted) {
  EXPECT_STREQ(model.joint_name(0), "hips");
  EXPECT_EQ(model.joint_name(model.joint_count()), nullptr);
  EXPECT_EQ(model.bone_name(model.bone_count()), nullptr);
  Instance instance(model);
  const Joints joints = stride(1);
  EXPECT_EQ(instance.advance_joints(0.1, joints.data(), joints.size() - 1), LISSOM_ERROR_ARGUMENT);
  EXPECT_EQ(instance.step_joints(nullptr, joints.size()), LISSOM_ERROR_ARGUMENT);
  std::vector<float> weights(model.coefficient_count());
  EXPECT_EQ(instance.decode_coefficients(weights.data(), weights.size() - 1), LISSOM_ERROR_ARGUMENT);

  const Model rigid = read_model(fixture("solid-v1.lsm"));
  ASSERT_EQ(rigid.joint_count(), 1);
  EXPECT_EQ(rigid.coefficient_count() + rigid.bone_count(), 0);
  Instance by_pose(rigid), by_joint(rigid);
  EXPECT_EQ(by_pose.set(LISSOM_SETTING_PUSH_OUT, 1), LISSOM_ERROR_ARGUMENT);
  EXPECT_EQ(by_pose.decode_coefficients(weights.data(), weights.size()), LISSOM_ERROR_ARGUMENT);
  std::vector<float> a(3 * rigid.vertex_count()), b(a.size());
  for (int frame = 0; frame < 20; ++frame) {
    const lissom_pose pose = swaying_pose(0.05 * frame);
    by_pose.advance(0.05, pose);
    by_joint.advance_joints(0.05, &pose, 1);
  }
  by_pose.decode(a.data(), rigid.vertex_count());
  by_joint.decode(b.data(), rigid.vertex_count());
  EXPECT_EQ(a, b);
}

TEST_P(AnySkeletonTest, TheSeamIsSkinnedAndSoIsEverythingAtAWeightOfZero) {
  const Cloud settled = settled_on_character();
  Instance instance(model);
  float swing = 0;
  for (int frame = 0; frame < 200; ++frame) {
    const Joints joints = stride(frame / 144.0);
    advance(instance, 1 / 144.0, joints);
    const Cloud expected = skinned(settled, joints, 1);
    instance.set(LISSOM_SETTING_WEIGHT, 1);
    ASSERT_LT(gap(cloud(instance).leftCols(kWaist), expected.leftCols(kWaist)), 1e-5);
    swing = std::max(swing, gap(cloud(instance), expected));
    instance.set(LISSOM_SETTING_WEIGHT, 0);
    ASSERT_LT(gap(cloud(instance), expected), 1e-5);
    ASSERT_LT(gap(isometry(joints[0]).cast<float>() * cloud(instance, LISSOM_SPACE_DRIVER), expected), 1e-5);
  }
  EXPECT_GT(swing, 0.05);
}

TEST_P(AnySkeletonTest, EveryFrameRateGivesTheMotionOfStepsWithoutTrailingIt) {
  constexpr int kSamples = 30;  // one every 1/6 s
  const auto run = [&](int frames, double offset) {
    Cloud all(3, kSamples * model.vertex_count());
    Instance instance = striding(0);
    instance.set(LISSOM_SETTING_INHERIT_VELOCITY, 0);
    if (offset > 0) advance(instance, offset, stride(0));
    for (int frame = 1; frame <= kSamples * frames; ++frame) {
      const Joints joints = stride(frame / (6.0 * frames));
      offset < 0 ? instance.step_joints(joints.data(), joints.size())
                 : advance(instance, 1 / (6.0 * frames), joints);
      if (frame % frames == 0)
        all.middleCols((frame / frames - 1) * model.vertex_count(), model.vertex_count()) =
            cloud(instance, LISSOM_SPACE_DRIVER);
    }
    return all;
  };
  const Cloud stepped = run(static_cast<int>(std::lround(1 / (6 * model.time_step()))), -1);
  const Eigen::MatrixXf by_sample = stepped.reshaped(3 * model.vertex_count(), kSamples);
  const float motion = (by_sample.colwise() - by_sample.rowwise().mean()).norm();
  for (const int frames : {4, 5, 10, 15, 24}) {
    EXPECT_LT((run(frames, 0) - stepped).norm() / motion, frames == 4 ? 0.1 : 0.04) << 6 * frames << " Hz";
    EXPECT_LT((run(frames, model.time_step() / 2) - stepped).norm() / motion, 0.1)
        << 6 * frames << " Hz, between steps";
  }
}

/// Nodes coast between their substeps, so an impact does make them jump.
TEST_F(SkeletonTest, TheShapeDoesNotJumpAtAStep) {
  Instance instance = striding();
  Cloud last = cloud(instance);
  float largest = 0, total = 0;
  for (int frame = 1; frame <= 1000; ++frame) {
    advance(instance, 1e-3, stride(1 + frame * 1e-3));
    const float moved = gap(std::exchange(last, cloud(instance)), cloud(instance));
    largest = std::max(largest, moved);
    total += moved;
  }
  EXPECT_LT(largest, 3 * total / 1000);
}

TEST_P(AnySkeletonTest, TeleportsPausesAndRejectedPosesAreNotFelt) {
  Instance plain = striding(), told = striding(), surprised = striding();
  const Joints far = stride(1, 1e4);
  told.teleport(far[0]);
  Joints broken = far;
  broken.back().position[1] = NAN;
  EXPECT_EQ(advance(told, 0.1, broken), LISSOM_ERROR_POSE);
  EXPECT_EQ(advance(told, 0, far), LISSOM_OK);
  for (int frame = 61; frame < 90; ++frame) {
    advance(plain, 1.0 / 60, stride(frame / 60.0));
    for (Instance* instance : {&told, &surprised}) advance(*instance, 1.0 / 60, stride(frame / 60.0, 1e4));
    EXPECT_EQ((surprised.status() & LISSOM_STATUS_TELEPORTED) != 0, frame == 61);
    EXPECT_LT(gap(cloud(told, LISSOM_SPACE_DRIVER), cloud(plain, LISSOM_SPACE_DRIVER)), 1e-3);
    EXPECT_LT(gap(cloud(surprised, LISSOM_SPACE_DRIVER), cloud(plain, LISSOM_SPACE_DRIVER)), 0.02);
  }
}

TEST_P(AnySkeletonTest, ItSleepsAndALegAloneWakesIt) {
  Instance instance = striding();
  Joints joints = stride(0);
  for (int frame = 0; frame < 1200; ++frame) advance(instance, 1.0 / 60, joints);
  ASSERT_EQ(instance.status(), LISSOM_STATUS_ASLEEP);
  const Cloud asleep = cloud(instance);
  advance(instance, 0.025, joints);
  EXPECT_EQ(cloud(instance), asleep);
  for (size_t joint = 1; joint < joints.size(); ++joint) joints[joint].position[2] += 0.02;
  advance(instance, 0.05, joints);
  EXPECT_EQ(instance.status() & LISSOM_STATUS_ASLEEP, 0);
}

TEST_P(AnySkeletonTest, ImpossiblePosesLeaveItBoundedAndItComesToRest) {
  const char* wanted = std::getenv("LISSOM_ABUSE_FRAMES");
  const int frames = wanted != nullptr ? std::atoi(wanted) : 100'000;
  std::mt19937 engine(3);
  const auto any = [&] { return std::uniform_real_distribution(-1.0, 1.0)(engine); };
  Instance instance(model), calm = striding(0);
  instance.set(LISSOM_SETTING_PUSH_OUT, 1);
  std::vector<float> weights(model.coefficient_count());
  Joints bones(model.bone_count());
  for (int frame = 0; frame < frames; ++frame) {
    Joints joints = stride(0.02 * frame);
    const double reach = frame % 100 == 0 ? 1e12 : 1;
    for (lissom_pose& pose : joints) {
      if (engine() % 3 == 0)
        pose = {{reach * any(), any(), any()}, {any(), any(), any(), 1e-3 + std::abs(any())}};
    }
    ASSERT_EQ(advance(instance, std::pow(10, 2 * any() - 2), joints), LISSOM_OK);
    const Cloud points = cloud(instance, LISSOM_SPACE_DRIVER);
    ASSERT_TRUE(points.allFinite() && (reach > 1 || points.cwiseAbs().maxCoeff() < 30)) << frame;
    instance.decode_coefficients(weights.data(), weights.size());
    for (size_t i = 0; i < weights.size(); i += 2)
      ASSERT_TRUE(weights[i] * weights[i + 1] == 0 && weights[i] + weights[i + 1] <= 1) << frame;
    instance.decode_bones(bones.data(), bones.size());
    ASSERT_NEAR(length(std::to_array(bones[frame % bones.size()].rotation)), 1, 1e-6);
  }
  instance.set(LISSOM_SETTING_PUSH_OUT, 0);
  for (int frame = 0; frame < 600; ++frame) advance(instance, 1.0 / 30, stride(0));
  EXPECT_EQ(instance.status(), LISSOM_STATUS_ASLEEP);
  // So coarse a skirt can rest in several ways, in the simulator too. A reset gives the usual one.
  EXPECT_LT(gap(cloud(instance), cloud(calm)), 0.3);
  instance.reset_joints(stride(0).data(), model.joint_count());
  EXPECT_EQ(cloud(instance), cloud(calm));
}

class NodeSkeletonTest : public SkeletonTest {
 protected:
  NodeSkeletonTest() : SkeletonTest("node-skirt-v6.lsm") {}
};

TEST_F(NodeSkeletonTest, ALegThatCutsHaveDraggedThroughTheSkirtIsLetOut) {
  const Instance calm = striding(0);
  int freed = 0;
  for (int seed = 0; seed < 40; ++seed) {
    std::mt19937 engine(seed);
    const auto any = [&] { return std::uniform_real_distribution(-1.0, 1.0)(engine); };
    Instance instance = striding(0);
    for (int frame = 0; frame < 30; ++frame) {
      Joints joints = stride(0);
      for (lissom_pose& pose : std::span(joints).subspan(1)) std::ranges::generate(pose.rotation, any);
      advance(instance, 1.0 / 30, joints);
    }
    bool limited = false;
    for (int frame = 0; frame < 600; ++frame) {
      advance(instance, 1.0 / 60, stride(0));
      limited = limited || (frame > 20 && (instance.status() & LISSOM_STATUS_STATE_LIMITED) != 0);
    }
    freed += int{limited};
    EXPECT_EQ(instance.status(), LISSOM_STATUS_ASLEEP) << "seed " << seed;
    EXPECT_LT(gap(cloud(instance), cloud(calm)), 0.1) << "seed " << seed;
  }
  EXPECT_GT(freed, 0);
}

TEST_P(AnySkeletonTest, ACrowdEqualsSingleCalls) {
  constexpr size_t kCount = 6;
  std::vector<Instance> crowd, singles;
  std::vector<lissom_instance*> handles;
  for (size_t i = 0; i < kCount; ++i) {
    handles.push_back(crowd.emplace_back(striding(0.05 * static_cast<double>(i))).get());
    singles.push_back(striding(0.05 * static_cast<double>(i)));
  }
  for (int frame = 1; frame < 30; ++frame) {
    Joints all;
    for (size_t i = 0; i < kCount; ++i) {
      const Joints own = stride(0.05 * static_cast<double>(i) + 0.02 * frame);
      advance(singles[i], 0.02, own);
      all.insert(all.end(), own.begin(), own.end());
    }
    ASSERT_EQ(lissom_advance_joints_many(handles.data(), kCount, 0.02, all.data(), model.joint_count()),
              LISSOM_OK);
  }
  for (size_t i = 0; i < kCount; ++i) EXPECT_EQ(cloud(crowd[i]), cloud(singles[i]));
}

TEST_F(SkeletonTest, AVersion2StateContinuesAsTheRunThatSavedIt) {
  Instance original = striding(1.05), copy(model), stored(model);
  std::string state(lissom_state_size(model.get()), 0);
  ASSERT_EQ(lissom_state_save(original.get(), state.data(), state.size()), LISSOM_OK);
  ASSERT_EQ(lissom_state_restore(copy.get(), state.data(), state.size()), LISSOM_OK);
  state = read_file(fixture("state-v2.bin"));
  ASSERT_EQ(lissom_state_restore(stored.get(), state.data(), state.size()), LISSOM_OK);
  for (int frame = 1; frame < 10; ++frame) {
    EXPECT_EQ(cloud(copy), cloud(original));
    EXPECT_LT(gap(cloud(stored), cloud(original)), 1e-3);
    for (Instance* instance : {&original, &copy, &stored})
      advance(*instance, 0.02, stride(1.05 + 0.02 * frame));
  }
}

TEST_F(SkeletonTest, TheLastPassClearsTheCapsules) {
  Instance instance(model);
  double before = 0, after = 0;
  for (int frame = 0; frame < 120; ++frame) {
    const Joints joints = stride(frame / 30.0);  // at twice the speed
    advance(instance, 1.0 / 60, joints);
    instance.set(LISSOM_SETTING_PUSH_OUT, 0);
    const Cloud plain = cloud(instance);
    before = std::max(before, deepest_in_capsules(plain, joints));
    instance.set(LISSOM_SETTING_PUSH_OUT, 1);
    after = std::max(after, deepest_in_capsules(cloud(instance), joints));
    ASSERT_EQ(cloud(instance).leftCols(kWaist), plain.leftCols(kWaist));
  }
  EXPECT_GT(before, 0.005);
  EXPECT_LT(after, 0.001);
}

TEST_F(SkeletonTest, TheLastPassMovesAttachedVerticesOnlyWhenAskedTo) {
  data.skeleton.capsules[kCapsuleValues - 1] = 0.3F;  // the hips' radius
  Instance instance(load_model(data, Precision::kHalf));
  advance(instance, 0, stride(0));
  const Cloud plain = cloud(instance).leftCols(kWaist);
  for (const int setting : {1, 2}) {
    ASSERT_EQ(instance.set(LISSOM_SETTING_PUSH_OUT, setting), LISSOM_OK);
    EXPECT_EQ(gap(cloud(instance).leftCols(kWaist), plain) > 0.05, setting == 2);
  }
  EXPECT_EQ(instance.set(LISSOM_SETTING_PUSH_OUT, 3), LISSOM_ERROR_ARGUMENT);
}

TEST_F(SkeletonTest, AGarmentHasNoSeamSoTheLastPassMovesAllOfIt) {
  data.skeleton.capsules[kCapsuleValues - 1] = 0.3F;  // the hips' radius
  data.skeleton.garment = true;
  Instance instance(load_model(data, Precision::kHalf));
  advance(instance, 0, stride(0));
  const Cloud plain = cloud(instance).leftCols(kWaist);
  instance.set(LISSOM_SETTING_PUSH_OUT, 1);
  EXPECT_GT(gap(cloud(instance).leftCols(kWaist), plain), 0.05);
}

TEST_F(SkeletonTest, BonesRestWhereTheyWereBoundAndMoveWithTheirVertices) {
  const BoneData& bones = skeleton.bones;
  const Cloud settled = settled_on_character();
  const auto by_bones = [&](const Instance& instance) {
    Joints poses(model.bone_count());
    EXPECT_EQ(instance.decode_bones(poses.data(), poses.size()), LISSOM_OK);
    Cloud points = Cloud::Zero(3, settled.cols());
    for (size_t i = 0; i < bones.vertex_bones.size(); ++i) {
      const uint32_t bone = bones.vertex_bones[i];
      const auto v = static_cast<Eigen::Index>(i / kBonesOfAVertex);
      points.col(v) += bones.vertex_weights[i] *
                       ((isometry(poses[bone]) * isometry(bones.bind[bone]).inverse()).cast<float>() *
                        Eigen::Vector3f(settled.col(v)));
    }
    return Cloud(points.rightCols(points.cols() - kWaist));
  };
  for (const double seconds : {0.0, 1.1, 1.5}) {
    const Instance instance = striding(seconds);
    const Cloud free = cloud(instance).rightCols(settled.cols() - kWaist);
    EXPECT_LT(std::sqrt((by_bones(instance) - free).colwise().squaredNorm().mean()), 0.012) << seconds;
  }
}

TEST_F(SkeletonTest, TheLoaderRefusesEachInconsistency) {
  const std::vector<std::pair<const char*, void (*)(SkeletonData&)>> faults{
      {"joints", [](SkeletonData& s) { s.bind.pop_back(); }},
      {"joints", [](SkeletonData& s) { s.carriers[1] = 99; }},
      {"joints", [](SkeletonData& s) { s.carriers[1] = 2, s.carriers[2] = 1; }},
      {"names", [](SkeletonData& s) { s.bones.names.resize(kMaxBones + 1); }},
      {"bind pose", [](SkeletonData& s) { s.bind[1].rotation = {0, 0, 0, 0}; }},
      {"pose code", [](SkeletonData& s) { s.encoder.pop_back(); }},
      {"skin", [](SkeletonData& s) { s.skin.entries[1] = 0; }},
      {"skin", [](SkeletonData& s) { s.skin.entries.back() = 99; }},
      {"skin", [](SkeletonData& s) { s.skin.entries.end()[-2] = 0; }},
      {"skin", [](SkeletonData& s) { s.bones.skin.entries.end()[-2] = 9999; }},
      {"capsules", [](SkeletonData& s) { s.capsule_joints[0] = 99; }},
      {"capsules", [](SkeletonData& s) { s.capsules.pop_back(); }},
      {"bones", [](SkeletonData& s) { s.bones.basis.pop_back(); }},
      {"bones", [](SkeletonData& s) { s.bones.levers.pop_back(); }},
      {"bone weights", [](SkeletonData& s) { s.bones.vertex_bones[0] = 999; }}};
  for (const auto& [cause, fault] : faults) {
    ModelData broken = data;
    fault(broken.skeleton);
    EXPECT_THAT([&] { parse_model(serialize_model(broken, Precision::kHalf)); },
                testing::ThrowsMessage<FormatError>(testing::EndsWith(cause)));
  }
}

TEST_F(SkeletonTest, AMotionMayLeaveOutOnlyThePartsOwnBones) {
  const TempFolder folder;
  SkeletonData pair{.names = {"a", "b, c"}, .bind = {{{0, 1, 0}}, {{0, 1, 2}}}, .carriers = {0, 1}};
  const auto path = folder.write("a.csv", "t,a.x,a.y,a.z,a.qx,a.qy,a.qz,a.qw\n0,5,1,0,0,1,0,0\n");
  EXPECT_THAT([&] { read_joint_track(path, pair, {}); },
              refuses("a.csv", "lacks the joint 'b, c', which the model needs"));
  pair.carriers[1] = 0;
  EXPECT_THAT(read_joint_track(path, pair, {}).others[0][0].position, testing::ElementsAre(5, 1, -2));
  pair.names[0] = "A";
  EXPECT_THAT(read_joint_track(path, pair, {}).others[0][0].position, testing::ElementsAre(5, 1, -2));
  pair.names[1] = "a";
  EXPECT_THAT([&] { read_joint_track(path, pair, {}); }, refuses("a.csv", "only in its letter case"));
}

}  // namespace
}  // namespace lissom
