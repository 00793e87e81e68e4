// The released C API, through the shared library. Add to it; never edit or remove an entry.

#include <gmock/gmock.h>

#include <lissom/lissom.hpp>

#include "deploy/io/files.h"
#include "tests/support/paths.h"

namespace {

using Model = lissom_model;
using Object = lissom_instance;
using Result = lissom_result;

/// Compiles only if the function has that type, and links only if the library exports it.
template <class Signature>
bool exported(Signature* function) {
  Signature* const volatile address = function;
  return address != nullptr;
}

TEST(ReleasedCApi, EveryFunctionKeepsItsSignature) {
  EXPECT_THAT((std::array{
                  exported<const char*(Result)>(lissom_result_text),
                  exported<Result(const void*, size_t, Model**)>(lissom_model_load),
                  exported<Result(const char*, Model**)>(lissom_model_load_file),
                  exported<void(Model*)>(lissom_model_destroy),
                  exported<size_t(const Model*)>(lissom_model_vertex_count),
                  exported<double(const Model*)>(lissom_model_time_step),
                  exported<const uint32_t*(const Model*, size_t*)>(lissom_model_triangles),
                  exported<int(const Model*, lissom_control, double*, double*)>(lissom_model_control_range),
                  exported<Result(const Model*, Object**)>(lissom_instance_create),
                  exported<void(Object*)>(lissom_instance_destroy),
                  exported<Result(Object*, lissom_setting, double)>(lissom_set),
                  exported<Result(Object*, double, double, double)>(lissom_set_wind),
                  exported<Result(Object*, const lissom_pose*)>(lissom_reset),
                  exported<Result(Object*, const lissom_pose*)>(lissom_teleport),
                  exported<Result(Object*, double, const lissom_pose*)>(lissom_advance),
                  exported<Result(Object*, const lissom_pose*)>(lissom_step),
                  exported<uint32_t(const Object*)>(lissom_status),
                  exported<Result(const Object*, const lissom_output*)>(lissom_decode),
                  exported<Result(Object* const*, size_t, double, const lissom_pose*)>(lissom_advance_many),
                  exported<Result(const Object* const*, size_t, const lissom_output*)>(lissom_decode_many),
                  exported<size_t(const Model*)>(lissom_state_size),
                  exported<Result(const Object*, void*, size_t)>(lissom_state_save),
                  exported<Result(Object*, const void*, size_t)>(lissom_state_restore),
              }),
              testing::Each(true));
}

TEST(ReleasedCApi, EveryConstantAndFieldKeepsItsPlace) {
  using testing::ElementsAre;
  EXPECT_THAT((std::array{LISSOM_OK, LISSOM_ERROR_ARGUMENT, LISSOM_ERROR_POSE, LISSOM_ERROR_FILE,
                          LISSOM_ERROR_FORMAT, LISSOM_ERROR_VERSION, LISSOM_ERROR_MEMORY}),
              ElementsAre(0, 1, 2, 3, 4, 5, 6));
  EXPECT_THAT((std::array{LISSOM_CONTROL_STIFFNESS, LISSOM_CONTROL_DAMPING, LISSOM_CONTROL_WIND}),
              ElementsAre(0, 1, 2));
  EXPECT_THAT((std::array{LISSOM_SETTING_WEIGHT, LISSOM_SETTING_TELEPORT_DISTANCE,
                          LISSOM_SETTING_TELEPORT_ANGLE, LISSOM_SETTING_MAX_STEPS, LISSOM_SETTING_SLEEP,
                          LISSOM_SETTING_INHERIT_VELOCITY, LISSOM_SETTING_STIFFNESS, LISSOM_SETTING_DAMPING}),
              ElementsAre(0, 1, 2, 3, 4, 5, 6, 7));
  EXPECT_THAT((std::array{LISSOM_STATUS_INPUT_LIMITED, LISSOM_STATUS_STATE_LIMITED, LISSOM_STATUS_TELEPORTED,
                          LISSOM_STATUS_TIME_DROPPED, LISSOM_STATUS_ASLEEP}),
              ElementsAre(1, 2, 4, 8, 16));
  EXPECT_THAT((std::array{LISSOM_SPACE_WORLD, LISSOM_SPACE_DRIVER}), ElementsAre(0, 1));
  EXPECT_THAT(
      (std::array{offsetof(lissom_pose, position), offsetof(lissom_pose, rotation), sizeof(lissom_pose)}),
      ElementsAre(0, 24, 56));
  constexpr size_t kWord = sizeof(void*);
  EXPECT_THAT((std::array{offsetof(lissom_output, positions), offsetof(lissom_output, normals),
                          offsetof(lissom_output, position_stride), offsetof(lissom_output, normal_stride),
                          offsetof(lissom_output, vertex_capacity), offsetof(lissom_output, space),
                          sizeof(lissom_output)}),
              ElementsAre(0, kWord, 2 * kWord, 3 * kWord, 4 * kWord, 5 * kWord, 6 * kWord));
}

TEST(ReleasedCApi, AVersion1StateContinuesAsTheRunThatSavedIt) {
  lissom::Model model;
  ASSERT_EQ(model.load_file(lissom::fixture("solid-v1.lsm").c_str()), LISSOM_OK);
  const auto play = [&](lissom::Instance& instance, int first, int end) {
    for (int frame = first; frame < end; ++frame)
      instance.advance(0.02, {{0.0005 * frame * frame, 0, 0}, {0, 0, 0, 1}});
    std::vector<float> shape(3 * model.vertex_count());
    instance.decode(shape.data(), model.vertex_count());
    return shape;
  };
  lissom::Instance replayed(model);
  lissom::Instance restored(model);
  const std::string state = lissom::read_file(lissom::fixture("state-v1.bin"));
  ASSERT_EQ(lissom_state_restore(restored.get(), state.data(), state.size()), LISSOM_OK);
  EXPECT_THAT(play(restored, 20, 25), testing::Pointwise(testing::FloatNear(2e-4F), play(replayed, 0, 25)));
}

}  // namespace
