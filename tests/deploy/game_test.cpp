// What a game does to the poses: repeats them, shakes them, scales them, mirrors them and puts them on a
// lift.

#include <numbers>
#include <random>

#include "tests/support/dancer.h"

namespace lissom {
namespace {

class GameTest : public DancerTest {
 protected:
  static Pose voyage(double t) {
    const double fade = 1 - std::exp(-2 * t * t);
    return {scaled({2 * std::sin(2 * t), std::sin(3 * t), t * t}, fade),
            compose(from_rotation_vector({0, 2 * t * fade, 0}),
                    from_rotation_vector({0.4 * fade * std::sin(3 * t), 0, 0.3 * fade}))};
  }
};

TEST_P(GameTest, RepeatedPosesShakeASteadyRunUnlessTheirRateIsKnown) {
  const auto steady_run = [&](double refresh_rate, double frame_rate, double unevenness, double stated_rate) {
    Instance stepped = with({{LISSOM_SETTING_POSE_RATE, stated_rate}}), smooth(model);
    std::mt19937 engine(5);
    float furthest = 0;
    for (double time = 0.37 / refresh_rate; time < 24;) {
      const double dt = (1 + unevenness * std::uniform_real_distribution(-1.0, 1.0)(engine)) / frame_rate;
      time += dt;
      pass(stepped, dt,
           moved(dance_at(0), {.position = {3 * std::floor(time * refresh_rate) / refresh_rate, 0, 0}}));
      pass(smooth, dt, moved(dance_at(0), {.position = {3 * time, 0, 0}}));
      // The first slow frame may hold either of two counts of refreshes, and a wrong guess is a jolt.
      if (time > 20) furthest = std::max(furthest, apart(drawn(stepped), drawn(smooth)));
    }
    return furthest;
  };
  RecordProperty("without_mm", std::to_string(1e3 * steady_run(50, 144, 0, 0)));
  RecordProperty("with_mm", std::to_string(1e3 * steady_run(50, 144, 0, 50)));
  EXPECT_GT(steady_run(50, 144, 0, 0), 2e-3);
  for (const double refresh_rate : {10, 50, 60, 120}) {
    for (const double frame_rate : {24, 30, 60, 144, 240}) {
      for (const double unevenness : {0.0, 0.3})
        EXPECT_LT(steady_run(refresh_rate, frame_rate, unevenness, refresh_rate), 1e-3)
            << refresh_rate << " Hz drawn at " << frame_rate << ", uneven by " << unevenness;
    }
  }
}

TEST_P(GameTest, RepeatedPosesGiveTheSameDanceOneRefreshLaterAndThenRest) {
  Instance stepped = with({{LISSOM_SETTING_POSE_RATE, 50}}), late(model),
           never_repeated = with({{LISSOM_SETTING_POSE_RATE, 50}}), prompt(model);
  float furthest = 0, misinformed = 0;
  for (int frame = 0; frame < 4 * 144; ++frame) {
    const double time = frame / 144.0;
    pass(stepped, 1 / 144.0, dance_at(std::floor(time * 50 + 1e-9) / 50));
    pass(late, 1 / 144.0, dance_at(std::max(0.0, time - 0.02)));
    furthest = std::max(furthest, apart(drawn(stepped), drawn(late)));
    pass(never_repeated, 1 / 144.0, dance_at(time));
    pass(prompt, 1 / 144.0, dance_at(time));
    misinformed = std::max(misinformed, apart(drawn(never_repeated), drawn(prompt)));
  }
  EXPECT_LT(furthest, 0.15 * swing());
  EXPECT_LT(misinformed, 0.25 * swing())
      << "poses that are fresher than was said must not speed up its clock";
  for (int frame = 0; frame < 30 * 144; ++frame) pass(stepped, 1 / 144.0, dance_at(4));
  EXPECT_NE(stepped.status() & LISSOM_STATUS_ASLEEP, 0);
}

/// Not for nodes on a skeleton. They feel at once what the pose code leaves out, as it does the dance's
/// sliding joints.
using SmoothingTest = GameTest;
INSTANTIATE_TEST_SUITE_P(Fixtures, SmoothingTest, kDancers);
INSTANTIATE_TEST_SUITE_P(Nodes, SmoothingTest, testing::Values("node-tail-v6.lsm"));

TEST_P(SmoothingTest, SmoothingTakesOutJitterAndKeepsTheDance) {
  std::mt19937 engine(2);
  std::normal_distribution noise(0.0, 0.003);
  Instance raw(model), smoothed = with({{LISSOM_SETTING_SMOOTHING, 0.04}}),
                       dancing = with({{LISSOM_SETTING_SMOOTHING, 0.04}}), late(model);
  const Vertices rest = at_rest();
  double raw_squares = 0, smoothed_squares = 0;
  float lost = 0;
  for (int frame = 0; frame < 900; ++frame) {
    const World shaken = moved(dance_at(0), {.position = {noise(engine), noise(engine), noise(engine)}});
    pass(raw, 1.0 / 90, shaken);
    pass(smoothed, 1.0 / 90, shaken);
    pass(dancing, 1.0 / 90, dance_at(frame / 90.0));
    pass(late, 1.0 / 90, dance_at(std::max(0.0, frame / 90.0 - 0.04)));
    if (frame < 300) continue;
    raw_squares += std::pow(apart(drawn(raw), rest), 2) / 600;
    smoothed_squares += std::pow(apart(drawn(smoothed), rest), 2) / 600;
    lost = std::max(lost, apart(drawn(dancing).rightCols(1), drawn(late).rightCols(1)));
  }
  RecordProperty("without_mm", std::to_string(1e3 * std::sqrt(raw_squares)));
  RecordProperty("with_mm", std::to_string(1e3 * std::sqrt(smoothed_squares)));
  EXPECT_LT(std::sqrt(smoothed_squares), 0.65 * std::sqrt(raw_squares));
  EXPECT_LT(lost, 0.2 * swing());
}

TEST_P(GameTest, FiltersComeAndGoAndPassTeleportsWithoutAJolt) {
  Instance filtered(model), plain(model);
  for (int frame = 0; frame < 600; ++frame) {
    filtered.set(LISSOM_SETTING_SMOOTHING, frame < 100 || frame >= 400 ? 0.1 : 0);
    filtered.set(LISSOM_SETTING_POSE_RATE, frame >= 200 && frame < 500 ? 60 : 0);
    const double jump = (frame >= 50 ? 100 : 0) + (frame >= 450 ? 100 : 0);
    const World world = moved(dance_at(0), {.position = {4 * frame / 60.0, 0, jump}});
    for (Instance* instance : {&filtered, &plain}) pass(*instance, 1.0 / 60, world);
    ASSERT_EQ((filtered.status() & LISSOM_STATUS_TELEPORTED) != 0, frame == 50 || frame == 450) << frame;
    ASSERT_LT(apart(drawn(filtered, LISSOM_SPACE_WORLD), drawn(plain, LISSOM_SPACE_WORLD)), 1e-3) << frame;
  }
}

TEST_P(GameTest, AtAnotherScaleItHasThatManyTimesTheShape) {
  const float motion = swing();
  for (const double scale : {0.5, 2.0, 100.0}) {
    Instance usual(model), other = with({{LISSOM_SETTING_SCALE, scale}});
    float furthest = 0;
    for (int frame = 0; frame < 200; ++frame) {
      pass(usual, 1.0 / 60, dance_at(frame / 60.0));
      pass(other, 1.0 / 60, moved(dance_at(frame / 60.0), {}, scale));
      for (const lissom_space space : {LISSOM_SPACE_WORLD, LISSOM_SPACE_DRIVER})
        furthest = std::max(furthest, apart(drawn(other, space) / scale, drawn(usual, space)));
    }
    RecordProperty("share_at_" + std::to_string(scale), std::to_string(furthest / motion));
    EXPECT_LT(furthest, 1e-3 * motion) << scale;
    World bones(model.bone_count()), scaled_bones(bones.size());
    usual.decode_bones(bones.data(), bones.size());
    other.decode_bones(scaled_bones.data(), bones.size());
    for (size_t i = 0; i < bones.size(); ++i)
      EXPECT_NEAR(scaled_bones[i].position[2] / scale, bones[i].position[2], 1e-4);
  }
}

TEST_P(GameTest, APlatformThatIsNotFeltChangesNothingAndOneThatIsIsNoPlatform) {
  Instance resting(model), dancing(model), ashore(model), felt(model), unaware(model);
  const Vertices rest = at_rest();
  const float motion = swing();
  float tossed = 0;
  for (int frame = 0; frame < 400; ++frame) {
    const double time = frame / 60.0;
    const lissom_pose deck = to_c_pose(voyage(time));
    resting.set_platform(&deck, 0);
    dancing.set_platform(&deck, 0);
    felt.set_platform(&deck, 1);
    for (Instance* instance : {&resting, &felt, &unaware})
      pass(*instance, 1.0 / 60, moved(dance_at(0), voyage(time)));
    pass(dancing, 1.0 / 60, moved(dance_at(time), voyage(time)));
    pass(ashore, 1.0 / 60, dance_at(time));
    ASSERT_LT(apart(drawn(resting), rest), 1e-4) << frame;
    ASSERT_LT(apart(drawn(dancing), drawn(ashore)), 0.01 * motion) << frame;
    if (frame < 120) {
      ASSERT_LT(apart(drawn(felt), drawn(unaware)), 0.01 * motion) << frame;
    }
    tossed = std::max(tossed, apart(drawn(unaware), rest));
  }
  EXPECT_GT(tossed, motion / 2);
  EXPECT_EQ(resting.status(), LISSOM_STATUS_ASLEEP);
}

TEST_P(GameTest, HalfOfALiftIsALiftThatGoesHalfAsFarAndSteppingOffIsNoJolt) {
  Instance riding(model), halved(model);
  const float motion = swing();
  for (int frame = 0; frame < 400; ++frame) {
    const double height = 1 - std::cos(std::min(frame, 200) * std::numbers::pi / 100);
    const Pose lift{{0.3 * height, 0.2 * height, 0}, from_rotation_vector({0.5, 1, 0})};
    const lissom_pose deck = to_c_pose(lift);
    riding.set_platform(frame < 220 ? &deck : nullptr, 0.5);
    pass(riding, 1.0 / 60, moved(dance_at(0), {.position = lift.position}));
    pass(halved, 1.0 / 60, moved(dance_at(0), {.position = scaled(lift.position, 0.5)}));
    ASSERT_LT(apart(drawn(riding), drawn(halved)), 0.01 * motion) << frame;
  }
  const lissom_pose broken{{NAN, 0, 0}, {0, 0, 0, 1}};
  EXPECT_EQ(riding.set_platform(&broken, 0), LISSOM_ERROR_POSE);
  EXPECT_EQ(riding.set_platform(nullptr, 1.5), LISSOM_ERROR_ARGUMENT);
}

TEST_P(GameTest, LeftHandedAxesGiveTheMirrorImage) {
  Eigen::Matrix3d swapped;
  swapped << 1, 0, 0, 0, 0, 1, 0, 1, 0;
  for (const auto& [axes, mirror] : {std::pair<lissom_axes, Eigen::Matrix3d>{
                                         LISSOM_AXES_X_MIRRORED, Eigen::Vector3d(-1, 1, 1).asDiagonal()},
                                     {LISSOM_AXES_Z_MIRRORED, Eigen::Vector3d(1, 1, -1).asDiagonal()},
                                     {LISSOM_AXES_Y_Z_SWAPPED, swapped}}) {
    const auto reflected = [&](World world) {
      for (lissom_pose& pose : world) {
        Eigen::Vector3d::Map(pose.position) = mirror * Eigen::Vector3d(pose.position);
        Eigen::Map<Eigen::Quaterniond>(pose.rotation) =
            mirror * Eigen::Quaterniond(pose.rotation).toRotationMatrix() * mirror;
      }
      return world;
    };
    Instance usual(model), other = with({{LISSOM_SETTING_AXES, axes}});
    for (int frame = 0; frame < 70; ++frame) {
      pass(usual, 1.0 / 60, dance_at(frame / 60.0));
      pass(other, 1.0 / 60, reflected(dance_at(frame / 60.0)));
    }
    const auto with_normals = [&](const Instance& instance, lissom_space space) {
      Vertices both(3, 2 * model.vertex_count());
      instance.decode({both.data(), both.data() + 3, 24, 24, model.vertex_count(), space});
      return both;
    };
    for (const lissom_space space : {LISSOM_SPACE_WORLD, LISSOM_SPACE_DRIVER})
      EXPECT_LT(apart(mirror.cast<float>() * with_normals(usual, space), with_normals(other, space)), 1e-3)
          << axes;
    World bones(model.bone_count()), mirrored(bones.size());
    usual.decode_bones(bones.data(), bones.size());
    other.decode_bones(mirrored.data(), bones.size());
    bones = reflected(bones);
    for (size_t i = 0; i < bones.size(); ++i) {
      const Pose a = from_c_pose(bones[i]), b = from_c_pose(mirrored[i]);
      EXPECT_LT(length(added(a.position, b.position, -1)) +
                    length(to_rotation_vector(compose(a.rotation, inverse(b.rotation)))),
                1e-3);
    }
  }
}

TEST_P(GameTest, AnyMixOfSettingsStaysFiniteReplaysFromASavedStateAndEqualsACrowd) {
  constexpr size_t kCount = 6;
  std::mt19937 engine(8);
  const auto one_of = [&](std::initializer_list<double> values) {
    return values.begin()[engine() % values.size()];
  };
  std::vector<Instance> crowd, singles;
  std::vector<lissom_instance*> handles;
  std::vector<Vertices> shapes(kCount, at_rest());
  std::vector<lissom_output> outputs;
  for (size_t i = 0; i < kCount; ++i) {
    handles.push_back(crowd.emplace_back(model).get());
    singles.emplace_back(model);
    outputs.push_back({shapes[i].data(), nullptr, 0, 0, model.vertex_count(), LISSOM_SPACE_DRIVER});
  }
  std::vector<std::map<lissom_setting, double>> settings(kCount);
  std::string state(lissom_state_size(model.get()), 0);
  double time = 0;
  for (int frame = 0; frame < 600; ++frame) {
    const double dt = one_of({0, 1e-7, 0.004, 0.007, 0.016, 0.016, 0.05, 1});
    time += std::min(dt, 0.05);
    settings[engine() % kCount] = {{LISSOM_SETTING_POSE_RATE, one_of({0, 1, 50, 1e4})},
                                   {LISSOM_SETTING_SMOOTHING, one_of({0, 1e-12, 0.05, 1})},
                                   {LISSOM_SETTING_SCALE, one_of({1, 0.9, 2})},
                                   {LISSOM_SETTING_DETAIL, one_of({0, 0.01, 0.4, 1})},
                                   {LISSOM_SETTING_UPDATE_RATE, one_of({0, 5, 20, 1e4})}};
    const lissom_pose deck = to_c_pose(voyage(time));
    World all;
    for (size_t i = 0; i < kCount; ++i) {
      lissom_state_save(singles[i].get(), state.data(), state.size());
      singles[i] = Instance(model);
      ASSERT_EQ(lissom_state_restore(singles[i].get(), state.data(), state.size()), LISSOM_OK);
      const bool rides = (frame / 40 + i) % 3 == 0;
      for (Instance* instance : {&crowd[i], &singles[i]}) {
        for (const auto& [setting, value] : settings[i]) ASSERT_EQ(instance->set(setting, value), LISSOM_OK);
        instance->set_platform(rides ? &deck : nullptr, frame % 7 == 0 ? 0.3 : 0);
      }
      const World own = moved(dance_at(std::floor(50 * time) / 50 + 0.1 * static_cast<double>(i)),
                              {.position = {frame % 90 < 45 ? 0.0 : 50.0, 0, 0}});
      pass(singles[i], dt, own);
      all.insert(all.end(), own.begin(), own.end());
    }
    ASSERT_EQ(lissom_advance_joints_many(handles.data(), kCount, dt, all.data(), model.joint_count()),
              LISSOM_OK);
    ASSERT_EQ(lissom_decode_many(handles.data(), kCount, outputs.data()), LISSOM_OK);
    for (size_t i = 0; i < kCount; ++i) {
      ASSERT_TRUE(shapes[i].allFinite() && shapes[i].cwiseAbs().maxCoeff() < 30) << frame;
      ASSERT_EQ(shapes[i], drawn(singles[i])) << frame;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Fixtures, GameTest, kDancers);
INSTANTIATE_TEST_SUITE_P(Nodes, GameTest, kNodeDancers);

TEST(Game, AVersion3StateContinuesAsTheRunThatSavedIt) {
  const Model model = read_model(fixture("skirt-v4.lsm"));
  const auto play = [&](Instance& instance, int first, int end) {
    instance.set(LISSOM_SETTING_POSE_RATE, 50);
    instance.set(LISSOM_SETTING_SMOOTHING, 0.04);
    instance.set(LISSOM_SETTING_UPDATE_RATE, 20);
    for (int frame = first; frame < end; ++frame) {
      const double tick = std::floor(frame / 2.88);
      const lissom_pose deck{{0, 0.001 * tick * tick, 0}, {0.002 * tick, 0.01 * tick, 0, 1}};
      instance.set(LISSOM_SETTING_DETAIL, frame < 90 ? 1 : 0.2);
      instance.set_platform(&deck, 0.5);
      instance.advance(1 / 144.0, {{0.0005 * tick * tick, 0, 0}, {0, 0, 0, 1}});
    }
    std::vector<float> shape(3 * model.vertex_count());
    instance.decode(shape.data(), model.vertex_count());
    return shape;
  };
  Instance replayed(model), restored(model);
  const std::string state = read_file(fixture("state-v3.bin"));
  ASSERT_EQ(lissom_state_restore(restored.get(), state.data(), state.size()), LISSOM_OK);
  EXPECT_THAT(play(restored, 101, 115),
              testing::Pointwise(testing::FloatNear(2e-4F), play(replayed, 0, 115)));
}

TEST(Game, TheWindTurnsWithAPlatformAndGrowsWithTheScale) {
  const Model model = read_model(fixture("controls-v2.lsm"));
  const double speed = control_ranges(model).wind;
  Instance usual(model), riding(model);
  riding.set(LISSOM_SETTING_SCALE, 2);
  EXPECT_EQ(usual.set_wind(2 * speed, 0, 0), LISSOM_ERROR_ARGUMENT);
  Eigen::Matrix3Xf still(3, model.vertex_count()), blown = still, carried = still;
  usual.advance(0, to_c_pose({}));
  usual.decode(still.data(), still.cols(), LISSOM_SPACE_DRIVER);
  usual.set_wind(speed, 0, 0);
  for (int frame = 0; frame < 90; ++frame) {
    const Pose deck{.rotation = from_rotation_vector({0, 0.05 * frame, 0})};
    const lissom_pose pose = to_c_pose(deck);
    const Triple wind = rotate(deck.rotation, {frame > 0 ? 2 * speed : 0, 0, 0});
    ASSERT_EQ(riding.set_wind(wind[0], wind[1], wind[2]), LISSOM_OK);
    riding.set_platform(&pose, 0);
    riding.advance(1.0 / 30, pose);
    if (frame > 0) usual.advance(1.0 / 30, to_c_pose({}));
  }
  usual.decode(blown.data(), blown.cols(), LISSOM_SPACE_DRIVER);
  riding.decode(carried.data(), carried.cols(), LISSOM_SPACE_DRIVER);
  EXPECT_LT((carried / 2 - blown).norm(), 0.01 * (blown - still).norm());
}

}  // namespace
}  // namespace lissom
