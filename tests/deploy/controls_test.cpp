#include "deploy/io/control_track.h"
#include "deploy/tools/player.h"
#include "tests/support/files.h"

namespace lissom {
namespace {

class RuntimeControlsTest : public testing::Test {
 protected:
  std::vector<float> shape() const {
    std::vector<float> positions(3 * model.vertex_count());
    instance.decode(positions.data(), model.vertex_count(), LISSOM_SPACE_DRIVER);
    return positions;
  }
  void hold_still(int frames) {
    for (int frame = 0; frame < frames; ++frame) instance.advance(1.0 / 30, to_c_pose({}));
  }

  Model model = read_model(fixture("controls-v2.lsm"));
  Instance instance{model};
};

TEST_F(RuntimeControlsTest, Version2PlaysAsItDidWhenWritten) {
  const PoseTrack track = read_pose_file(fixture("sway.csv"));
  const ControlTrack controls =
      resample_controls(track, model.time_step(), {.sliders = {2, 3}, .wind = Triple{1, 0, -2}},
                        control_ranges(model), "model");
  const std::string expected = read_file(fixture("controls-v2.npy")).substr(128);
  size_t at = 0;
  play(model, resample(track, model.time_step()), controls, LISSOM_SPACE_WORLD,
       [&](size_t, std::span<const float> positions) {
         std::vector<float> stored(positions.size());
         at += expected.copy(reinterpret_cast<char*>(stored.data()), positions.size_bytes(), at);
         EXPECT_THAT(stored, testing::Pointwise(testing::FloatNear(2e-4F),
                                                std::vector(positions.begin(), positions.end())));
       });
  EXPECT_EQ(at, expected.size());
}

TEST_F(RuntimeControlsTest, AValueOutsideTheRangeIsRefused) {
  double low = 0, high = 0;
  EXPECT_EQ(lissom_model_control_range(model.get(), LISSOM_CONTROL_STIFFNESS, &low, &high), 1);
  EXPECT_EQ(std::pair(low, high), std::pair(0.7, 3.0));
  EXPECT_EQ(instance.set(LISSOM_SETTING_STIFFNESS, 0.7F), LISSOM_OK);
  EXPECT_EQ(instance.set(LISSOM_SETTING_STIFFNESS, 0.6), LISSOM_ERROR_ARGUMENT);
  EXPECT_EQ(instance.set(LISSOM_SETTING_DAMPING, NAN), LISSOM_ERROR_ARGUMENT);
  EXPECT_EQ(instance.set_wind(3, 1, 0), LISSOM_ERROR_ARGUMENT);

  const Model plain = read_model(fixture("solid-v1.lsm"));
  EXPECT_EQ(lissom_model_control_range(plain.get(), LISSOM_CONTROL_WIND, nullptr, nullptr), 0);
  EXPECT_EQ(Instance(plain).set_wind(1, 0, 0), LISSOM_ERROR_ARGUMENT);
  EXPECT_EQ(Instance(plain).set(LISSOM_SETTING_STIFFNESS, 1), LISSOM_OK);
}

TEST_F(RuntimeControlsTest, AChangeWakesASleepingObject) {
  for (const Controls& change : {Controls{.stiffness = 3}, Controls{.stiffness = 3, .wind = {0, 0, 3}}}) {
    hold_still(900);
    ASSERT_TRUE(instance.status() & LISSOM_STATUS_ASLEEP);
    const std::vector<float> before = shape();
    set_controls(instance, change);
    hold_still(10);
    EXPECT_THAT(shape(), testing::Not(testing::Pointwise(testing::FloatNear(3e-3F), before)));
  }
}

}  // namespace
}  // namespace lissom
