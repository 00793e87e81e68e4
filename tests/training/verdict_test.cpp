#include "training/eval/verdict.h"

#include <gmock/gmock.h>

namespace lissom {
namespace {

Quality scoring(double error, double energy, size_t limited = 0) {
  return {.relative_error = error,
          .kinetic_energy_ratio = energy,
          .motion_size = 0.1,
          .frames = 100,
          .limited_frames = limited};
}

TEST(Verdict, IsRelativeToTheTwin) {
  EXPECT_EQ(judge(scoring(0.5, 0.9), 0.5).grade, Grade::kGood);
  EXPECT_EQ(judge(scoring(0.5, 0.9), 0.4).grade, Grade::kFair);
  EXPECT_EQ(judge(scoring(0.5, 0.9), 0.1).grade, Grade::kPoor);
  EXPECT_EQ(judge(scoring(0.05, 1), 0.001).grade, Grade::kGood);
}

TEST(Verdict, AFrozenModelIsPoorHoweverChaoticTheSimulation) {
  EXPECT_EQ(judge(scoring(1, 0), 1.2).grade, Grade::kPoor);
}

TEST(Verdict, APoorOneSaysWhatToChange) {
  EXPECT_THAT(judge(scoring(0.9, 1, 30), 0.1).reason, testing::HasSubstr("at least as strong"));
  EXPECT_THAT(judge(scoring(0.9, 1), 0.4).reason, testing::HasSubstr("chaotic"));
  EXPECT_THAT(judge(scoring(0.9, 1), 0.1).reason, testing::HasSubstr("[motion] frames"));
}

TEST(Verdict, APartThatTearsUncoversSagsOrHardlyMovesIsNotGood) {
  const Verdict good = judge(scoring(0.05, 1), 0.001), poor = judge(scoring(0.9, 1), 0.1);
  const auto of = [&](const Looks& looks, Expectation expected = {}) {
    return judge(good, looks, expected).text();
  };
  EXPECT_EQ(of({.swing = 0.03}), good.text());
  EXPECT_THAT(of({.torn_share = 0.003, .swing = 0.1}), testing::StartsWith("Poor: the part tears"));
  EXPECT_THAT(of({.uncovered_share = 0.03, .swing = 0.1}), testing::StartsWith("Poor: in 3% of the frames"));
  EXPECT_THAT(of({.swing = 0.01}), testing::StartsWith("Poor: the part hardly moves"));
  EXPECT_THAT(of({.swing = 0.03}, {.is_long = true}), testing::StartsWith("Fair: the part hardly moves"));
  EXPECT_THAT(of({.rest_offset = 0.04, .swing = 0.1}), testing::StartsWith("Fair: standing still"));
  EXPECT_EQ(of({.rest_offset = 0.04, .swing = 0.1}, {.drapes = true}), good.text());
  EXPECT_EQ(judge(poor, {.rest_offset = 0.04, .swing = 0.03}, {.is_long = true}).text(), poor.text());
}

TEST(Looks, AnEdgeIsTornIfItIsHalfAsLongAgainAndFiveMillimetresLonger) {
  const auto line = [](double first, double second) {
    return (Points(3, 3) << 0, first, first + second, 0, 0, 0, 0, 0, 0).finished();
  };
  const std::vector<std::array<int, 2>> edges{{0, 1}, {1, 2}};
  const Points modelled = line(0.1, 0.002);
  EXPECT_EQ(torn_share(edges, modelled, modelled, line(0.14, 0.006)), 0);
  EXPECT_EQ(torn_share(edges, modelled, modelled, line(0.16, 0.006)), 0.5);
  EXPECT_EQ(torn_share(edges, modelled, modelled, line(0.16, 0.008)), 1);
  EXPECT_EQ(torn_share(edges, modelled, line(0.12, 0.002), line(0.16, 0.008)), 0.5);
}

}  // namespace
}  // namespace lissom
