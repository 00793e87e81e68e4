cmake_minimum_required(VERSION 3.25)
include(cmake/Version.cmake)
project(lissom VERSION ${LISSOM_VERSION} LANGUAGES C CXX)

option(LISSOM_TOOLS "Build the simulator, the trainer and the lissom command" ${PROJECT_IS_TOP_LEVEL})
option(LISSOM_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
endif()
include(cmake/Targets.cmake)

add_subdirectory(deploy)

if(LISSOM_TOOLS)
  list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
  if(SKBUILD)  # the torch package of the wheel's build
    execute_process(COMMAND "${Python_EXECUTABLE}" -c
      "import importlib.util; print(importlib.util.find_spec('torch').submodule_search_locations[0], end='')"
      OUTPUT_VARIABLE LibTorch_ROOT COMMAND_ERROR_IS_FATAL ANY)
  endif()
  find_package(LibTorch REQUIRED)
  include(cmake/DetectCuda.cmake)
  add_subdirectory(host)
  add_subdirectory(datasets)
  if(CMAKE_CUDA_COMPILER_LOADED)
    add_subdirectory(cuda)
  endif()
  add_subdirectory(training)
  add_subdirectory(tools)
endif()

if(LISSOM_TESTS)
  enable_testing()
  add_subdirectory(deploy/bench)
  if(LISSOM_TOOLS AND TARGET benchmark::benchmark)
    add_subdirectory(host/bench)
    add_subdirectory(training/bench)
    add_subdirectory(tools/bench)
  endif()
  add_subdirectory(tests)
endif()
