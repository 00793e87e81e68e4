#include <set>

#include "deploy/io/text.h"
#include "tests/support/command.h"

namespace lissom {
namespace {

using CheckGpuScript = CommandFixture;

TEST_F(CheckGpuScript, BakesEachVariantAfreshOnTwoRanksAndFromThePackage) {
  for (const char* name : {"check-gpu", "common.sh"})
    folder.write(std::string("scripts/") + name, read_file(script(name)));
  for (const char* name : {"scripts/build", "scripts/package", "scripts/mpirun-here", "build/bin/lissom",
                           "build/bin/potential_test", "build/bin/potential_bench",
                           "out_/gpu/package/bin/lissom", "bin/git", "bin/nvcc"})
    folder.write(name, "#!/bin/sh\necho \"$0 $*\" >>calls\n");
  folder.write("bin/nvidia-smi", "#!/bin/sh\necho 'GPU 0'; echo 'GPU 1'\n");
  run("mkdir root && mv scripts build bin root && mv out_ root/out && chmod -R +x root");
  ASSERT_EQ(run("PATH=\"$PWD/root/bin:$PATH\" bash root/scripts/check-gpu"), 0) << out;

  const std::string calls = read_file(folder / "root/calls");
  std::set<std::string_view> folders;
  for (const std::string_view call : split(calls, '\n')) {
    if (call.find(" bake ") == call.npos) continue;
    EXPECT_TRUE(folders.insert(split(call.substr(call.find(" -o ") + 4), ' ')[0]).second) << call;
  }
  for (const char* wanted :
       {"--no-cuda-graph", "mpirun-here 2 build/bin/lissom bake", "package/bin/lissom bake"})
    EXPECT_THAT(calls, testing::HasSubstr(wanted));
}

}  // namespace
}  // namespace lissom
