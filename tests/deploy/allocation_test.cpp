// A program of its own, because it replaces operator new. It links the library that games do.

#include <cmath>
#include <cstdlib>
#include <lissom/lissom.hpp>

#include "tests/support/files.h"

namespace {
size_t heap_allocations = 0;
}

void* operator new(size_t size, std::align_val_t alignment) {
  ++heap_allocations;
  const auto unit = static_cast<size_t>(alignment);
  return std::aligned_alloc(unit, (size / unit + 1) * unit);
}
void* operator new(size_t size) { return operator new(size, std::align_val_t{16}); }
[[gnu::noinline]] void operator delete(void* data) noexcept { std::free(data); }
[[gnu::noinline]] void operator delete(void* data, size_t) noexcept { std::free(data); }

namespace lissom {
namespace {

constexpr std::array kEveryKind{"solid-v1.lsm",   "hair-v1.lsm",  "paper-v1.lsm",
                                "strands-v3.lsm", "skirt-v4.lsm", "node-skirt-v6.lsm"};

/// The hook, for as long as it lives.
struct Arena {
  Arena() {
    const lissom_allocator hook{.allocate = take, .deallocate = give_back, .user = this};
    EXPECT_EQ(lissom_set_allocator(&hook), LISSOM_OK);
  }
  ~Arena() {
    EXPECT_EQ(bytes, 0);
    EXPECT_EQ(lissom_set_allocator(nullptr), LISSOM_OK);
  }
  static void* take(size_t size, size_t alignment, void* user) {
    Arena& arena = *static_cast<Arena*>(user);
    if (arena.calls++ == arena.failing_call) return nullptr;
    arena.bytes += size + alignment;
    return std::aligned_alloc(alignment, (size / alignment + 1) * alignment);
  }
  static void give_back(void* block, size_t size, size_t alignment, void* user) {
    static_cast<Arena*>(user)->bytes -= size + alignment;
    std::free(block);
  }

  size_t calls = 0;
  size_t bytes = 0;
  size_t failing_call = SIZE_MAX;
};

lissom_result load_and_create(const char* path) {
  lissom_model* model = nullptr;
  lissom_instance* instance = nullptr;
  lissom_result result = lissom_model_load_file(path, &model);
  if (result == LISSOM_OK) result = lissom_instance_create(model, &instance);
  lissom_instance_destroy(instance);
  lissom_model_destroy(model);
  return result;
}

TEST(Runtime, TakesAllItsMemoryFromTheHook) {
  for (const char* name : kEveryKind) {
    const std::string path = fixture(name);
    const Arena arena;
    const size_t before = heap_allocations;
    const lissom_result result = load_and_create(path.c_str());
    EXPECT_EQ(heap_allocations, before) << name;
    EXPECT_EQ(result, LISSOM_OK);
    EXPECT_GT(arena.calls, 20);
  }
}

TEST(Runtime, ReportsAnyAllocationThatFailsAndLeaksNothing) {
  for (const char* name : {"strands-v3.lsm", "skirt-v4.lsm", "node-skirt-v6.lsm"}) {
    for (size_t failing = 0;; ++failing) {
      Arena arena;
      arena.failing_call = failing;
      const lissom_result result = load_and_create(fixture(name).c_str());
      ASSERT_EQ(result, failing < arena.calls ? LISSOM_ERROR_MEMORY : LISSOM_OK) << failing;
      if (result == LISSOM_OK) break;
    }
  }
}

TEST(Runtime, KeepsItsAllocatorWhileAModelLives) {
  Model model;
  ASSERT_EQ(model.load_file(fixture("solid-v1.lsm").c_str()), LISSOM_OK);
  EXPECT_EQ(lissom_set_allocator(nullptr), LISSOM_ERROR_ARGUMENT);
  EXPECT_EQ(lissom_version(), LISSOM_VERSION);
}

TEST(Runtime, AllocatesNothingPerFrame) {
  const auto sway = [](double t) {
    return lissom_pose{{0.2 * std::sin(3 * t), 0, 0}, {0, 0.1 * std::sin(t), 0, 1}};
  };
  for (const char* name : kEveryKind) {
    const Arena arena;
    Model model;
    ASSERT_EQ(model.load_file(fixture(name).c_str()), LISSOM_OK);
    Instance instance(model);
    std::vector<float> vertices(6 * model.vertex_count());
    std::vector<char> state(lissom_state_size(model.get()));
    const std::vector<lissom_pose> joints(model.joint_count(), sway(1));
    std::vector<lissom_pose> bones(model.bone_count());
    instance.set(LISSOM_SETTING_PUSH_OUT, 1);
    const size_t before = heap_allocations + arena.calls;
    for (int frame = 0; frame < 50; ++frame) {
      const bool filtered = frame > 20;
      instance.set(LISSOM_SETTING_POSE_RATE, filtered ? 50 : 0);
      instance.set(LISSOM_SETTING_SMOOTHING, filtered ? 0.05 : 0);
      instance.set(LISSOM_SETTING_UPDATE_RATE, filtered ? 10 : 0);
      instance.set(LISSOM_SETTING_DETAIL, filtered ? 0.5 : 1);
      instance.set_platform(filtered ? joints.data() : nullptr, 0.5);
      instance.advance(0.05, sway(0.05 * frame));
      instance.decode({vertices.data(), &vertices[3], 24, 24, model.vertex_count(), LISSOM_SPACE_WORLD});
    }
    instance.advance_joints(0.01, joints.data(), joints.size());
    instance.decode_coefficients(vertices.data(), vertices.size());
    instance.decode_bones(bones.data(), bones.size());
    instance.step(sway(3));
    instance.teleport(sway(4));
    lissom_state_save(instance.get(), state.data(), state.size());
    instance.reset(sway(5));
    EXPECT_EQ(lissom_state_restore(instance.get(), state.data(), state.size()), LISSOM_OK);
    EXPECT_EQ(heap_allocations + arena.calls, before) << name;
  }
}

}  // namespace
}  // namespace lissom
