#include <utility>

#include "tests/support/dancer.h"

namespace lissom {
namespace {

class DetailTest : public DancerTest {
 protected:
  /// The RMS distance from full detail in the dance, over that one's from rest.
  double loss_at(double detail, double update_rate) const {
    Instance full(model),
        other = with({{LISSOM_SETTING_DETAIL, detail}, {LISSOM_SETTING_UPDATE_RATE, update_rate}});
    const Vertices rest = at_rest();
    double misses = 0, squares = 0;
    for (int frame = 0; frame < 300; ++frame) {
      for (Instance* instance : {&full, &other}) pass(*instance, 1.0 / 60, dance_at(frame / 60.0));
      misses += (drawn(other) - drawn(full)).squaredNorm();
      squares += (drawn(full) - rest).squaredNorm();
    }
    return std::sqrt(misses / squares);
  }
};

using NodeDetailTest = DetailTest;

TEST_P(NodeDetailTest, ItsLevelsAreWithTheNetworkWithoutItAndOff) {
  EXPECT_EQ(loss_at(0.6, 0), 0);
  EXPECT_GT(loss_at(0.5, 0), 0);
  EXPECT_LT(loss_at(0.5, 0), 0.5);
  EXPECT_EQ(loss_at(0.2, 0), loss_at(0.5, 0));
  EXPECT_LT(loss_at(0.5, 0), loss_at(0, 0));
  EXPECT_GT(loss_at(1, 10), 0);
}

using GradedDetailTest = DetailTest;

TEST_P(GradedDetailTest, EachLowerLevelKeepsLessOfTheMotion) {
  EXPECT_EQ(loss_at(1, 0), 0);
  EXPECT_GT(loss_at(0.5, 0), 0);
  EXPECT_LT(loss_at(0.5, 0), loss_at(0.2, 0));
  EXPECT_LT(loss_at(0.2, 0), loss_at(0, 0));
  EXPECT_LT(loss_at(0.5, 0), 0.5);
}

TEST_P(DetailTest, ALowerUpdateRateKeepsMostOfTheMotion) {
  EXPECT_LE(loss_at(1, 30), loss_at(1, 10));
  EXPECT_LT(loss_at(1, 20), 0.3);
}

TEST_P(DetailTest, NoSwitchPops) {
  constexpr std::array<std::array<double, 2>, 5> kSteps{{{1, 0}, {0.4, 30}, {0.1, 10}, {1, 15}, {0, 0}}};
  const float reach = swing();  // which a switch at once could jump by
  for (const auto& from : kSteps) {
    for (const auto& to : kSteps) {
      Instance full(model), switched(model);
      Vertices last_full = at_rest(), last = last_full;
      float usual_move = 0, largest_move = 0;
      for (int frame = 0; frame < 300; ++frame) {
        const auto& [detail, update_rate] = frame < 203 ? from : to;
        switched.set(LISSOM_SETTING_DETAIL, detail);
        switched.set(LISSOM_SETTING_UPDATE_RATE, update_rate);
        for (Instance* instance : {&full, &switched}) pass(*instance, 1.0 / 120, dance_at(frame / 120.0));
        usual_move = std::max(usual_move, apart(std::exchange(last_full, drawn(full)), drawn(full)));
        const float move = apart(std::exchange(last, drawn(switched)), drawn(switched));
        if (frame >= 203) largest_move = std::max(largest_move, move);
      }
      EXPECT_LT(largest_move, usual_move + 0.15 * reach)
          << from[0] << " at " << from[1] << " to " << to[0] << " at " << to[1];
    }
  }
}

TEST_P(DetailTest, WithoutDetailItIsTheSettledShapeAndWithAllAgainItCatchesUp) {
  Instance full(model), distant = with({{LISSOM_SETTING_DETAIL, 0}}),
                        weightless = with({{LISSOM_SETTING_WEIGHT, 0}});
  for (int frame = 0; frame < 900; ++frame) {
    if (frame == 100) distant.set(LISSOM_SETTING_DETAIL, 1);
    for (Instance* instance : {&full, &distant, &weightless})
      pass(*instance, 1.0 / 60, dance_at(frame / 60.0));
    if (frame < 100) {
      ASSERT_LT(apart(drawn(distant, LISSOM_SPACE_WORLD), drawn(weightless, LISSOM_SPACE_WORLD)), 1e-4);
    }
  }
  EXPECT_LT(apart(drawn(distant), drawn(full)), 0.05 * swing());
}

TEST_P(DetailTest, EachOfAMixedCrowdPlaysAsItWouldAlone) {
  std::vector<Instance> alone, together;
  std::vector<lissom_instance*> handles;
  for (const double detail : {0.2, 1.0, 0.1, 0.6, 0.2, 0.2, 1.0}) {
    for (auto* crowd : {&alone, &together})
      crowd->push_back(with({{LISSOM_SETTING_DETAIL, detail}, {LISSOM_SETTING_UPDATE_RATE, 15}}));
    handles.push_back(together.back().get());
  }
  for (int frame = 0; frame < 90; ++frame) {
    World all;
    for (size_t i = 0; i < alone.size(); ++i) {
      const World world = dance_at(frame / (50.0 + 5 * static_cast<double>(i)));
      pass(alone[i], 1.0 / 60, world);
      all.insert(all.end(), world.begin(), world.end());
    }
    ASSERT_EQ(
        lissom_advance_joints_many(handles.data(), handles.size(), 1.0 / 60, all.data(), model.joint_count()),
        LISSOM_OK);
  }
  for (size_t i = 0; i < alone.size(); ++i) EXPECT_EQ(apart(drawn(alone[i]), drawn(together[i])), 0) << i;
}

TEST_P(DetailTest, SettingsOutOfRangeAreRefused) {
  Instance instance(model);
  for (const auto& [setting, value] : {std::pair{LISSOM_SETTING_DETAIL, 1.1},
                                       {LISSOM_SETTING_UPDATE_RATE, 2},
                                       {LISSOM_SETTING_POSE_RATE, 0.1},
                                       {LISSOM_SETTING_SMOOTHING, 2},
                                       {LISSOM_SETTING_SCALE, 0},
                                       {LISSOM_SETTING_AXES, 0.5}}) {
    for (const double refused : {value, -1.0, double{NAN}, double{INFINITY}})
      EXPECT_EQ(instance.set(setting, refused), LISSOM_ERROR_ARGUMENT) << setting;
  }
}

INSTANTIATE_TEST_SUITE_P(Fixtures, DetailTest, kDancers);
INSTANTIATE_TEST_SUITE_P(Fixtures, GradedDetailTest, kDancers);
INSTANTIATE_TEST_SUITE_P(Nodes, DetailTest, kNodeDancers);
INSTANTIATE_TEST_SUITE_P(Nodes, NodeDetailTest, kNodeDancers);

}  // namespace
}  // namespace lissom
