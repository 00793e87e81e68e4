// The versions of nvcc and LibTorch that a build accepts.

#include "tests/support/command.h"

namespace lissom {
namespace {

using testing::HasSubstr;

class BuildTest : public CommandFixture {
 protected:
  /// Runs those lines of CMake in a project of their own.
  int configure(const std::string& lines) {
    folder.write("CMakeLists.txt", fmt::format("cmake_minimum_required(VERSION 3.25)\nproject(a NONE)\n"
                                               "list(APPEND CMAKE_MODULE_PATH \"{}\")\n{}\n",
                                               script("../cmake").string(), lines));
    return run("rm -rf build && cmake -G Ninja -S . -B build");
  }
  std::string architectures_of(const std::string& accepted) {
    folder.write("nvcc", fmt::format("#!/bin/sh\nprintf 'sm_%s\\n' {}\n", accepted));
    run("chmod +x nvcc");
    EXPECT_EQ(
        configure(
            "include(CudaArchitectures)\nlissom_cuda_architectures(\"${CMAKE_SOURCE_DIR}/nvcc\" found)\n"
            "message(\"${found}\")"),
        0)
        << err;
    return err;
  }
  int find_torch(const std::string& version) {
    for (const char* name : {"lib/libtorch_cpu.so", "lib/libc10.so", "include/ATen/ops/_fused_adam.h"})
      folder.write(std::string("torch/") + name, "");
    folder.write("torch/include/torch/headeronly/version.h",
                 "#define TORCH_VERSION \\\n  \"" + version + "\"\n");
    return configure("set(LibTorch_ROOT \"${CMAKE_SOURCE_DIR}/torch\")\nfind_package(LibTorch REQUIRED)");
  }
};

TEST_F(BuildTest, NvccIsAskedOnlyForArchitecturesThatItLists) {
  EXPECT_EQ(architectures_of("50 60 70 75 80 86 87 89 90"), "75;80-real;86-real;89-real;90\n");  // 12.6
  EXPECT_EQ(architectures_of("70 75 80 86 87 89 90 100 101 120"),
            "75;80-real;86-real;89-real;90-real;100-real;120\n");  // 12.8
  EXPECT_EQ(architectures_of("75 80 86 87 88 89 90 100 110 103 120 121"),
            "75;80-real;86-real;89-real;90-real;100-real;110-real;120\n");  // 13.0
}

TEST_F(BuildTest, AnUnknownLibTorchIsRefusedByName) {
  for (const char* version : {"2.11.0", "2.14.1", "2.16.0"}) EXPECT_EQ(find_torch(version), 0) << err;
  for (const std::string version : {"2.9.1", "2.17.0"}) {
    EXPECT_EQ(find_torch(version), 1);
    EXPECT_THAT(err, HasSubstr("torch 2.11.0 to 2.16.0, and this is torch " + version));
  }
  EXPECT_THAT(read_file(script("../pyproject.toml")), HasSubstr("torch>=2.11.0,<=2.16.0"));
}

}  // namespace
}  // namespace lissom
