#include "host/base/parallel.h"

#include <gmock/gmock.h>

#include <atomic>
#include <csignal>
#include <latch>
#include <thread>

namespace lissom {
namespace {

class ParallelTest : public testing::Test {
 protected:
  ParallelTest() { set_thread_count(3); }
  ~ParallelTest() override { set_thread_count(before); }
  int before = thread_count();
};

TEST_F(ParallelTest, RunsEachJobOnceEvenWhenNested) {
  for (int round = 0; round < 200; ++round) {
    std::vector<int> runs(35);
    parallel_for(7, [&](size_t outer) { parallel_for(5, [&](size_t inner) { ++runs[5 * outer + inner]; }); });
    ASSERT_THAT(runs, testing::Each(1));
  }
}

TEST_F(ParallelTest, RethrowsAFailureAndWorksAfterwards) {
  EXPECT_THROW(parallel_for(100, [](size_t i) { std::vector<int>(50).at(i) = 1; }), std::out_of_range);
  std::latch all_at_once(3);
  parallel_for(3, [&](size_t) { all_at_once.arrive_and_wait(); });
}

std::atomic<bool> frozen = false;
std::atomic<bool> thawed = false;

/// A helper that gets no time on a core is what a busy neighbour makes of it.
TEST_F(ParallelTest, DoesNotWaitForAHelperThatCannotRun) {
  pthread_t helper{};
  std::latch all_at_once(3);
  parallel_for(3, [&, caller = pthread_self()](size_t) {
    static std::once_flag once;
    if (pthread_self() != caller) std::call_once(once, [&] { helper = pthread_self(); });
    all_at_once.arrive_and_wait();
  });
  std::this_thread::sleep_for(std::chrono::milliseconds(100));  // until it is asleep, and holds no lock
  std::signal(SIGUSR1, [](int) {
    for (frozen = true; !thawed;) sleep(0);
  });
  pthread_kill(helper, SIGUSR1);
  while (!frozen) std::this_thread::yield();
  std::atomic<int> runs = 0;
  for (int round = 0; round < 100; ++round) parallel_for(10, [&](size_t) { ++runs; });
  thawed = true;
  EXPECT_EQ(runs, 1000);
}

}  // namespace
}  // namespace lissom
