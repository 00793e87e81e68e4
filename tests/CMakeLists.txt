find_package(GTest REQUIRED)
include(GoogleTest)

set(LISSOM_ABUSE_FRAMES 1000000 CACHE STRING "Frames of random input in the runtime's abuse test")

# The only file that holds this checkout's paths, so that ccache can share the others between checkouts.
lissom_library(lissom_test_paths support/paths.cpp)
target_compile_definitions(lissom_test_paths PRIVATE
  LISSOM_FIXTURE_DIR="${CMAKE_CURRENT_SOURCE_DIR}/fixtures" LISSOM_BIN_DIR="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")

# lissom_test(<name> <sources>... PRIVATE <libraries>...)
function(lissom_test name)
  lissom_program(${name} ${ARGN} lissom_test_paths GTest::gmock_main GTest::gmock GTest::gtest)
  target_compile_options(${name} PRIVATE -O1)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 120 NO_PRETTY_VALUES
    PROPERTIES ENVIRONMENT OMP_WAIT_POLICY=passive)
endfunction()

lissom_test(runtime_test deploy/format_test.cpp deploy/io_test.cpp deploy/kernel_test.cpp deploy/playback_test.cpp
  PRIVATE lissom_peers hwy::hwy)
target_compile_definitions(runtime_test PRIVATE LISSOM_ABUSE_FRAMES=${LISSOM_ABUSE_FRAMES})
if(NOT LISSOM_SANITIZE)
  lissom_test(allocation_test deploy/allocation_test.cpp PRIVATE lissom_player)
endif()

if(LISSOM_TOOLS)
  lissom_test(physics_test
    datasets/dataset_test.cpp
    host/beam_theory_test.cpp host/energy_test.cpp host/input_test.cpp host/simulator_test.cpp
    PRIVATE lissom_datasets)
  lissom_library(lissom_cases training/reduced_cases.cpp PUBLIC lissom_reduced)
  target_compile_options(lissom_cases PRIVATE -O1)
  lissom_test(training_test training/autograd_test.cpp training/potential_test.cpp training/subspace_test.cpp
    PRIVATE lissom_cases lissom_training)
  lissom_test(command_test training/bake_test.cpp PRIVATE lissom_datasets nlohmann_json::nlohmann_json)
  add_dependencies(command_test lissom lissom-run)
endif()
