find_package(GTest REQUIRED)
include(GoogleTest)

# The only file that holds this checkout's paths, so that ccache can share the others between checkouts.
lissom_library(lissom_test_paths support/paths.cpp)
target_compile_definitions(lissom_test_paths PRIVATE
  LISSOM_FIXTURE_DIR="${CMAKE_CURRENT_SOURCE_DIR}/fixtures" LISSOM_SCRIPT_DIR="${PROJECT_SOURCE_DIR}/scripts"
  LISSOM_BIN_DIR="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")

# lissom_test(<name> <sources>... PRIVATE <libraries>...)
function(lissom_test name)
  lissom_program(${name} ${ARGN} lissom_test_paths GTest::gmock_main GTest::gmock GTest::gtest)
  target_compile_options(${name} PRIVATE -O1)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 120 NO_PRETTY_VALUES)
endfunction()

# Older sanitizer runtimes crash at random under recent kernels' address randomisation. Containers may forbid turning it off.
execute_process(COMMAND setarch -R true RESULT_VARIABLE refused OUTPUT_QUIET ERROR_QUIET)
if(refused EQUAL 0)
  set(fixed_addresses setarch -R)
endif()

# lissom_sanitized(<test> <sanitizer> <filter> <sources>...): runs the test's cases again with those sources, and only
# those, instrumented. As objects they take the place of the plain ones in the test's libraries.
function(lissom_sanitized test sanitizer filter)
  string(REGEX REPLACE ",.*" "" short "${sanitizer}")
  set(name ${test}_${short})
  get_target_property(libraries ${test} LINK_LIBRARIES)
  lissom_library(${name}_sources ${ARGN} PRIVATE hwy::hwy)
  target_include_directories(${name}_sources PRIVATE ../deploy/include)
  target_compile_options(${name}_sources PRIVATE -O1 -g1 -fsanitize=${sanitizer} -fno-sanitize-recover=all)
  set_target_properties(${name}_sources PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  add_executable(${name} $<TARGET_OBJECTS:${name}_sources> $<TARGET_OBJECTS:${test}>)
  target_link_libraries(${name} PRIVATE ${libraries})
  target_link_options(${name} PRIVATE -fsanitize=${sanitizer})
  # A plain object may still be drawn in for a template of the standard library. The first definition counts.
  target_link_options(${name} PRIVATE LINKER:--allow-multiple-definition)
  add_test(NAME ${name} COMMAND ${fixed_addresses} $<TARGET_FILE:${name}> --gtest_filter=${filter})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "LISSOM_ABUSE_FRAMES=10000;OMP_NUM_THREADS=1")
endfunction()

lissom_test(runtime_test
  deploy/controls_test.cpp deploy/detail_test.cpp deploy/format_test.cpp deploy/game_test.cpp deploy/io_test.cpp
  deploy/kernel_test.cpp deploy/playback_test.cpp deploy/settling_test.cpp deploy/skeleton_test.cpp
  PRIVATE lissom_peers hwy::hwy)
lissom_test(allocation_test deploy/allocation_test.cpp PRIVATE lissom::lissom lissom_io)
lissom_test(c_api_test release/c_api_test.cpp PRIVATE lissom::lissom lissom_io)
if(NOT CMAKE_CROSSCOMPILING)
  get_target_property(runtime_sources lissom_runtime SOURCES)
  list(TRANSFORM runtime_sources PREPEND ../deploy/)
  set_source_files_properties(../deploy/runtime/kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  lissom_sanitized(runtime_test address,undefined * ${runtime_sources})
  lissom_sanitized(runtime_test thread *Threads* ${runtime_sources})
endif()

# Users compile the runtime with their own -march, which may be newer than this machine. This is only compiled.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  lissom_library(lissom_avx512_kernels ../deploy/runtime/kernels.cpp PRIVATE hwy::hwy)
  target_include_directories(lissom_avx512_kernels PRIVATE ../deploy/include)
  target_compile_options(lissom_avx512_kernels PRIVATE -O0 -march=sapphirerapids)
  set_target_properties(lissom_avx512_kernels PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endif()

if(LISSOM_TOOLS)
  lissom_test(physics_test
    datasets/dataset_test.cpp
    host/beam_theory_test.cpp host/contact_test.cpp host/controls_test.cpp host/driver_test.cpp
    host/energy_test.cpp host/input_test.cpp host/parallel_test.cpp host/simulator_test.cpp
    PRIVATE lissom_datasets)

  lissom_test(batch_test
    host/batch_test.cpp host/budget_test.cpp host/game_motion_test.cpp host/modes_test.cpp
    host/plate_test.cpp host/silicone_test.cpp host/skeleton_physics_test.cpp host/untangler_test.cpp
    PRIVATE lissom_datasets)

  find_package(ZLIB REQUIRED)
  lissom_library(lissom_samples host/format_samples.cpp host/rigged_sample.cpp support/gltf_rules.cpp
    PRIVATE ZLIB::ZLIB Eigen3::Eigen)
  target_compile_options(lissom_samples PRIVATE -O0)
  lissom_tune_for_this_machine(lissom_samples)
  lissom_test(asset_test host/asset_test.cpp host/character_test.cpp host/fbx_test.cpp
    host/gltf_variant_test.cpp
    host/mesh_format_test.cpp host/motion_file_test.cpp host/text_variant_test.cpp
    PRIVATE lissom_datasets lissom_samples ${DRACO_LIBRARY} ${MESHOPTIMIZER_LIBRARY})
  lissom_test(outfit_test host/humanoid_test.cpp host/outfit_test.cpp host/selection_test.cpp host/skeleton_motion_test.cpp PRIVATE lissom_datasets)
  # scripts/fuzz links these with libFuzzer. Here they are only compiled and linted.
  lissom_library(lissom_fuzz_entries host/reader_fuzz.cpp PRIVATE lissom_characters)
  target_compile_options(lissom_fuzz_entries PRIVATE -O0)

  # Alone, so that a sanitized object can take their place.
  set(shims cuda/shim_batch.cpp cuda/shim_nodes.cpp cuda/shim_potential.cpp)
  set_source_files_properties(${shims} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  lissom_library(lissom_cases cuda/gpu_potential.cpp ${shims} training/reduced_cases.cpp PUBLIC lissom_training)
  target_compile_options(lissom_cases PRIVATE -O1)
  lissom_test(training_test training/autograd_test.cpp training/bones_test.cpp training/node_model_test.cpp
    training/subspace_test.cpp
    PRIVATE lissom_cases lissom_bones)
  # The GPU kit runs those whose names begin with Gpu/.
  lissom_test(backend_test cuda/device_batch_test.cpp training/node_lesson_test.cpp
    training/potential_test.cpp
    PRIVATE lissom_cases)
  lissom_sanitized(backend_test address,undefined Shim/* ${shims})
  lissom_sanitized(backend_test thread Shim/*Differences*:Shim/*Lesson*:Shim/*Batch* ${shims})

  lissom_test(command_test cuda/check_gpu_test.cpp release/build_test.cpp release/layers_test.cpp release/surface_test.cpp
    tools/asset_command_test.cpp tools/awkward_file_test.cpp tools/bake_test.cpp
    tools/character_command_test.cpp tools/character_export_test.cpp tools/console_test.cpp tools/exported_rig_test.cpp
    tools/character_bake_test.cpp tools/control_command_test.cpp tools/outfit_command_test.cpp
    tools/farm_test.cpp tools/lively_model_test.cpp tools/node_command_test.cpp tools/nothing_lost_test.cpp
    tools/resume_test.cpp tools/physics_command_test.cpp
    training/bake_library_test.cpp training/cores_test.cpp training/plan_test.cpp training/verdict_test.cpp
    PRIVATE lissom_tools lissom_samples)
  add_dependencies(command_test lissom lissom-run)

  if(TARGET lissom_cuda)
    add_library(lissom_stand_ins SHARED cuda/stand_ins.cpp)
    lissom_configure(lissom_stand_ins)
    target_include_directories(lissom_stand_ins SYSTEM PRIVATE $<TARGET_PROPERTY:CUDA::cudart,INTERFACE_INCLUDE_DIRECTORIES>)
    # Under the driver's own name, so that whoever looks for the driver finds it loaded.
    set_target_properties(lissom_stand_ins PROPERTIES NO_SONAME ON LIBRARY_OUTPUT_DIRECTORY "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
    target_link_options(lissom_stand_ins PRIVATE LINKER:-soname,libcuda.so.1)
    lissom_test(stand_in_test cuda/stand_in_test.cpp PRIVATE lissom_io fmt::fmt nlohmann_json::nlohmann_json Eigen3::Eigen)
    add_dependencies(stand_in_test lissom lissom_stand_ins backend_test)
  endif()

  if(TARGET lissom_mpi)
    lissom_program(ranks_test training/ranks_test.cpp PRIVATE lissom_cases GTest::gtest)
    target_compile_options(ranks_test PRIVATE -O1)
    add_dependencies(ranks_test lissom_mpi)
    add_test(NAME ranks_test COMMAND "${PROJECT_SOURCE_DIR}/scripts/mpirun-here" 2 $<TARGET_FILE:ranks_test>)
    set_tests_properties(ranks_test PROPERTIES TIMEOUT 300)
  endif()
endif()
