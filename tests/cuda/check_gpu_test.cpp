// The GPU kit's check, over programs that only answer.

#include <set>

#include "deploy/io/text.h"
#include "tests/support/command.h"

namespace lissom {
namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

class GpuCheckTest : public CommandFixture {
 protected:
  GpuCheckTest() {
    answer_tests("COMPLETED");
    answer("potential_bench", "echo fused-cuda/cloth");
    answer_bakes("0.3");
    answer("lissom-run", "");
  }

  void answer(const std::string& program, const std::string& commands) {
    folder.write("bin/" + program, fmt::format("#!/bin/sh\necho \"$PWD $0 $*\" >>'{}'\n{}\n",
                                               (folder / "calls").string(), commands));
    run("chmod +x bin/*");
  }
  void answer_tests(const std::string& result) {
    answer("backend_test",
           R"(echo '{"testsuites": [{"testsuite": [{"result": ")" + result + R"("}]}]}' >tests.json)");
  }
  /// The CPU's error is 0.3.
  void answer_bakes(const std::string& error) {
    answer("lissom", "case \"$*\" in *cuda*) error=" + error + R"( ;; *) error=0.3 ;; esac
echo "{\"relative_error\": $error, \"skinned_error\": 1, \"training\":" \
  '{"device": "a", "threads": 2, "simulation_seconds": 1, "training_seconds": 1}}')");
  }
  int check(const std::string& arguments) {
    const int code =
        run(fmt::format("python3 -B '{}' --programs bin {}", script("gpu/check.py").string(), arguments));
    report = std::filesystem::exists(folder / "gpu-report.txt") ? read_file(folder / "gpu-report.txt") : "";
    return code;
  }

  std::string report;
};

TEST_F(GpuCheckTest, APartThatCrashesOrHangsStopsNoOther) {
  answer("backend_test", "echo 'last words'; kill -SEGV $$");
  answer("potential_bench", "echo 'so far'; sleep 600");
  EXPECT_EQ(check("gradients benchmarks --seconds 2"), 1);
  EXPECT_THAT(report, AllOf(ContainsRegex("gradients +FAILED"), HasSubstr("last words"),
                            HasSubstr("out of time"), HasSubstr("so far"), ContainsRegex("cloth +not run")));
  EXPECT_EQ(check("gradients cloth"), 1);
  EXPECT_THAT(report, ContainsRegex("cloth +passed"));
}

TEST_F(GpuCheckTest, APartThatRunsAloneReplacesOnlyItsOwnSection) {
  answer_tests("SKIPPED");
  EXPECT_EQ(check("gradients simulator --build first"), 1);
  EXPECT_THAT(report, HasSubstr("only 0 of 1 tests ran"));
  answer_tests("COMPLETED");
  EXPECT_EQ(check("gradients --build second"), 0) << out << err;
  EXPECT_THAT(report, AllOf(ContainsRegex("## gradients: passed[^#]*second"),
                            ContainsRegex("## simulator: FAILED[^#]*first")));
  EXPECT_THAT(report, Not(HasSubstr((folder / "").string())));
}

TEST_F(GpuCheckTest, AWorseModelOrNoGpuIsAFailure) {
  for (const char* error : {"0.6", "null"}) {
    answer_bakes(error);
    EXPECT_EQ(check("character"), 1) << error;
  }
  answer("potential_bench", "echo fused/cloth");
  EXPECT_EQ(check("benchmarks"), 1);
}

TEST_F(GpuCheckTest, AnotherFileIsNotReplaced) {
  folder.write("gpu-report.txt", "notes");
  EXPECT_EQ(check("gradients"), 1);
  EXPECT_EQ(report, "notes");
}

TEST_F(GpuCheckTest, TheScriptBakesEachVariantAfreshOnTwoRanksAndFromThePackage) {
  answer("nvidia-smi", "echo 'GPU 0'; echo 'GPU 1'");
  answer("mpirun-here", "shift; exec \"$@\"");
  ASSERT_EQ(run(fmt::format("mkdir -p root/scripts root/build root/out/gpu/package && cd root && "
                            "cp -r '{0}/check-gpu' '{0}/common.sh' '{0}/gpu' ../bin/mpirun-here scripts && "
                            "cp ../bin/lissom-run scripts/build && cp scripts/build scripts/package && "
                            "cp -r ../bin build && cp -r ../bin out/gpu/package && "
                            "PATH=\"$PWD/build/bin:$PATH\" scripts/check-gpu character tail ranks package",
                            script("").string())),
            0)
      << out << err;
  EXPECT_THAT(read_file(folder / "root/out/gpu/report.txt"), ContainsRegex("package +passed"));

  const std::string calls = read_file(folder / "calls");
  std::set<std::pair<std::string_view, std::string_view>> folders;
  for (const std::string_view call : split(calls, '\n')) {
    if (call.find(" bake ") == call.npos || call.find("mpirun-here") != call.npos) continue;
    EXPECT_TRUE(
        folders.emplace(split(call, ' ')[0], split(call.substr(call.find(" -o ") + 4), ' ')[0]).second)
        << call;
  }
  EXPECT_EQ(folders.size(), 8);
  EXPECT_THAT(calls, AllOf(HasSubstr("--no-cuda-graph"), ContainsRegex("mpirun-here 2 .*lissom bake"),
                           HasSubstr("package/bin/lissom bake")));
}

}  // namespace
}  // namespace lissom
