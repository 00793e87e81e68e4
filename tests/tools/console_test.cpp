#include "tools/cli/console.h"

#include <gmock/gmock.h>

#include "host/base/progress.h"

namespace lissom {
namespace {

TEST(Console, ShowsAStageThatIsStuckInOneCallButNotAQuickOne) {
  testing::internal::CaptureStderr();
  {
    Console console;
    Progress(console.monitor(), "quick").finish();
    Progress progress(console.monitor(), "slow");
    std::this_thread::sleep_for(std::chrono::seconds(4));
    progress.finish();
  }
  EXPECT_THAT(testing::internal::GetCapturedStderr(),
              testing::MatchesRegex("slow +0:0. so far\nslow +done in .*"));
}

}  // namespace
}  // namespace lissom
