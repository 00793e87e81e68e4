// A program of its own, because it replaces operator new.

#include <cstdlib>

#include "deploy/tools/player.h"
#include "tests/support/files.h"

namespace {
size_t allocations = 0;
}

void* operator new(size_t size, std::align_val_t alignment) {
  ++allocations;
  const auto unit = static_cast<size_t>(alignment);
  return std::aligned_alloc(unit, (size / unit + 1) * unit);
}
void* operator new(size_t size) { return operator new(size, std::align_val_t{16}); }
[[gnu::noinline]] void operator delete(void* data) noexcept { std::free(data); }
[[gnu::noinline]] void operator delete(void* data, size_t) noexcept { std::free(data); }

namespace lissom {
namespace {

TEST(Runtime, AllocatesNothingPerFrame) {
  for (const char* name : {"solid-v1.lsm", "hair-v1.lsm", "paper-v1.lsm", "strands-v3.lsm", "skirt-v4.lsm"}) {
    const Model model = read_model(fixture(name));
    Instance instance(model);
    std::vector<float> vertices(6 * model.vertex_count());
    std::vector<char> state(lissom_state_size(model.get()));
    const std::vector<lissom_pose> joints = to_c_poses(model, {});
    std::vector<lissom_pose> bones(model.bone_count());
    instance.set(LISSOM_SETTING_PUSH_OUT, 1);
    const size_t before = allocations;
    ASSERT_GT(before, 0);
    for (int frame = 0; frame < 50; ++frame) {
      instance.advance(0.05, swaying_pose(0.05 * frame));
      instance.decode({vertices.data(), &vertices[3], 24, 24, model.vertex_count(), LISSOM_SPACE_WORLD});
    }
    instance.advance_joints(0.01, joints.data(), joints.size());
    instance.decode_coefficients(vertices.data(), vertices.size());
    instance.decode_bones(bones.data(), bones.size());
    instance.step(swaying_pose(3));
    instance.teleport(swaying_pose(4));
    lissom_state_save(instance.get(), state.data(), state.size());
    instance.reset(swaying_pose(5));
    EXPECT_EQ(lissom_state_restore(instance.get(), state.data(), state.size()), LISSOM_OK);
    EXPECT_EQ(allocations, before) << name;
  }
}

}  // namespace
}  // namespace lissom
