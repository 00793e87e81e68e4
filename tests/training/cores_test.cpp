#include "training/cluster/cores.h"

#include <numeric>

#include "tests/support/small_bake.h"

namespace lissom {
namespace {

std::vector<int> cores_from(int first, int count) {
  std::vector<int> cores(count);
  std::iota(cores.begin(), cores.end(), first);
  return cores;
}

/// The other ranks of this machine, by the cores that each is bound to.
class Neighbours : public Ranks {
 public:
  explicit Neighbours(std::vector<std::vector<int>> bindings) : bindings_(std::move(bindings)) {}
  void sum_on_machine(std::span<int> values) const override {
    for (const std::vector<int>& cores : bindings_) {
      for (const int core : cores) ++values[core];
    }
  }

 private:
  std::vector<std::vector<int>> bindings_;
};

TEST(ShareOfCores, SplitsASocketBetweenTheRanksThatAreBoundToIt) {
  const std::vector<int> first = cores_from(0, 24), second = cores_from(24, 24);
  EXPECT_EQ(share_of_cores(first, Neighbours({second})), 24);
  EXPECT_EQ(share_of_cores(first, Neighbours({second, first, second})), 12);
  EXPECT_EQ(share_of_cores(first, Neighbours({first, first, second})), 8);
  EXPECT_EQ(share_of_cores(cores_from(0, 48), Neighbours({first})), 36);
  EXPECT_EQ(share_of_cores({0}, Neighbours({{0}, {0}})), 1);
}

class BindingTest : public SmallBakeFixture {
 protected:
  int threads_under(const std::string& launch, const std::string& before = "") {
    return json(fmt::format("{} env -u OMP_NUM_THREADS '{}' {} lissom train scene.toml -o a --fresh{}",
                            before, script("mpirun-here").string(), launch, kBrief))["threads"];
  }

  const std::vector<int> cores = own_cores();
};

TEST_F(BindingTest, RanksShareTheLaunchersCoresUnlessABindingWasAskedFor) {
  if (cores.size() < 2) GTEST_SKIP() << "one core";
  EXPECT_EQ(threads_under("1"), cores.size());
  EXPECT_EQ(threads_under("1 timeout 600"), cores.size());
  EXPECT_EQ(threads_under("2"), cores.size() / 2);
  EXPECT_EQ(threads_under("1 --bind-to hwthread"), 1);
  EXPECT_EQ(threads_under("1", fmt::format("taskset -c {}", cores.back())), 1);
}

}  // namespace
}  // namespace lissom
