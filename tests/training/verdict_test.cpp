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

}  // namespace
}  // namespace lissom
