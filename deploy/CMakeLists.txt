cmake_minimum_required(VERSION 3.25)
include("${CMAKE_CURRENT_LIST_DIR}/../cmake/Version.cmake")
project(lissom_runtime VERSION ${LISSOM_VERSION} LANGUAGES C CXX)
include(../cmake/Targets.cmake)

find_package(hwy 1.0.3 REQUIRED GLOBAL)

lissom_library(lissom_runtime
  format/archive.cpp format/model_file.cpp
  runtime/c_api.cpp runtime/decode.cpp runtime/driver_features.cpp runtime/integrate.cpp runtime/kernels.cpp
  runtime/packed_matrix.cpp runtime/packed_model.cpp runtime/playback.cpp runtime/saved_state.cpp
  PRIVATE hwy::hwy)
target_include_directories(lissom_runtime PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>")
# It includes itself once for each SIMD target.
set_source_files_properties(runtime/kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

lissom_library(lissom_io io/files.cpp io/pose_file.cpp io/text.cpp io/trajectory_file.cpp)

find_package(CLI11 REQUIRED GLOBAL)
lissom_library(lissom_player tools/player.cpp PUBLIC lissom_io lissom_runtime CLI11::CLI11)
target_compile_definitions(lissom_player INTERFACE LISSOM_VERSION="${LISSOM_VERSION}")
lissom_program(lissom-run tools/lissom_run.cpp PRIVATE lissom_player)
target_compile_options(lissom-run PRIVATE -O1)
