#include "tests/support/command.h"

namespace lissom {
namespace {

using testing::AllOf;
using testing::HasSubstr;

class LayersTest : public CommandFixture {
 protected:
  int check(const std::string& root) {
    return run(fmt::format("python3 '{}' {}", script("checks/check_layers.py").string(), root));
  }
};

TEST_F(LayersTest, TheProjectsDependenciesRunOneWay) { EXPECT_EQ(check(""), 0) << err; }

TEST_F(LayersTest, ACycleBetweenSubfoldersFails) {
  folder.write("host/a/x.h", "#include \"host/b/x.h\"\n");
  folder.write("host/b/x.h", "#include \"host/c/x.h\"\n");
  EXPECT_EQ(check("."), 0) << err;
  folder.write("host/c/y.cpp", "\n#include \"host/a/x.h\"\n");
  EXPECT_EQ(check("."), 1);
  EXPECT_THAT(err, AllOf(HasSubstr("cycle"), HasSubstr("host/c/y.cpp:2 includes host/a")));
}

TEST_F(LayersTest, AnUpwardIncludeAndAPrintingLibraryFail) {
  folder.write("training/a.cpp", "#include \"tools/cli/x.h\"\nfmt::print(stderr, \"\");\n");
  EXPECT_EQ(check("."), 1);
  EXPECT_THAT(err, AllOf(HasSubstr("a.cpp:1: training may not use tools/cli"), HasSubstr("a.cpp:2: prints")));
}

}  // namespace
}  // namespace lissom
