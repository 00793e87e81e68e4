cmake_minimum_required(VERSION 3.25)
include("${CMAKE_CURRENT_LIST_DIR}/../cmake/Version.cmake")
project(lissom_runtime VERSION ${LISSOM_VERSION} LANGUAGES C CXX)
include(../cmake/Targets.cmake)
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(hwy 1.0.3 REQUIRED GLOBAL)

set(runtime_sources
  driver/coarse_step.cpp driver/features.cpp driver/node_step.cpp
  dynamics/kinds.cpp dynamics/network.cpp dynamics/node_net.cpp dynamics/nodes.cpp dynamics/packed_nodes.cpp
  dynamics/stored/coarse_body.cpp dynamics/stored/packed_coarse.cpp dynamics/stored/strands.cpp
  format/archive.cpp format/coarse_file.cpp format/model_file.cpp format/node_file.cpp format/skeleton_file.cpp
  math/normals.cpp
  runtime/c_api.cpp runtime/c_api_lifetimes.cpp runtime/c_api_poses.cpp runtime/c_api_settings.cpp
  runtime/coefficients.cpp runtime/decode.cpp runtime/decode_bones.cpp runtime/decode_nodes.cpp
  runtime/driving.cpp runtime/integrate.cpp
  runtime/kernels.cpp runtime/packed_matrix.cpp runtime/packed_model.cpp runtime/packed_network.cpp
  runtime/packed_shape.cpp runtime/packed_skeleton.cpp runtime/playback.cpp runtime/pose_filter.cpp
  runtime/ride.cpp runtime/saved_state.cpp runtime/settled_shape.cpp runtime/tick_path.cpp runtime/twins.cpp
  system/allocator.cpp system/open_file.cpp)
# The first includes itself once for each SIMD target, and the second windows.h.
set_source_files_properties(runtime/kernels.cpp system/open_file.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# These run only as a model loads, so their size matters more than their speed.
set_source_files_properties(
  dynamics/packed_nodes.cpp format/coarse_file.cpp format/model_file.cpp format/node_file.cpp format/skeleton_file.cpp
  runtime/c_api_lifetimes.cpp runtime/packed_matrix.cpp runtime/packed_model.cpp runtime/packed_shape.cpp
  runtime/twins.cpp
  PROPERTIES COMPILE_OPTIONS "$<$<AND:$<NOT:$<CONFIG:Debug>>,$<CXX_COMPILER_ID:GNU,Clang>>:-Os>")

# What the commands link.
lissom_library(lissom_runtime ${runtime_sources} PRIVATE hwy::hwy)
target_include_directories(lissom_runtime PUBLIC include)

# What users link: liblissom, which exports the C API alone and takes its memory from the allocator hook.
add_library(lissom_shared SHARED ${runtime_sources})
add_library(lissom::lissom ALIAS lissom_shared)
lissom_configure(lissom_shared)
target_link_libraries(lissom_shared PRIVATE hwy::hwy)
target_include_directories(lissom_shared PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>")
set_target_properties(lissom_shared PROPERTIES OUTPUT_NAME lissom EXPORT_NAME lissom SOVERSION 1
  DEFINE_SYMBOL LISSOM_BUILDING_LIBRARY EXPORT_COMPILE_COMMANDS OFF)
set_target_properties(lissom_runtime lissom_shared PROPERTIES
  POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
# As one unit it is a tenth smaller.
set_target_properties(lissom_shared PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
if(LINUX)  # it writes no files
  target_compile_options(lissom_shared PRIVATE -ffunction-sections)
  target_link_options(lissom_shared PRIVATE LINKER:--gc-sections)
endif()
if(WIN32)
  set_target_properties(lissom_shared PROPERTIES PREFIX "")
endif()

find_package(CLI11 QUIET GLOBAL)
if(CLI11_FOUND OR LISSOM_TOOLS)
  lissom_library(lissom_io
    io/bvh.cpp io/control_track.cpp io/files.cpp io/inputs.cpp io/joint_table.cpp io/motion_doubts.cpp io/names.cpp
    io/pose_columns.cpp io/pose_file.cpp io/pose_table.cpp io/rate_writer.cpp io/text.cpp io/trajectory_file.cpp)
  lissom_library(lissom_player tools/player.cpp PUBLIC lissom_io lissom_runtime CLI11::CLI11)
  target_compile_definitions(lissom_player INTERFACE LISSOM_VERSION_TEXT="${LISSOM_VERSION}")
  lissom_program(lissom-run tools/lissom_run.cpp tools/$<$<BOOL:${WIN32}>:windows_>main.cpp PRIVATE lissom_player)
  target_link_options(lissom-run PRIVATE $<$<BOOL:${MINGW}>:-municode>)
  if(NOT MSVC)  # quicker to compile
    target_compile_options(lissom_io PRIVATE -O2)
    target_compile_options(lissom-run PRIVATE -O1)
  endif()
endif()

if(SKBUILD)
  add_subdirectory(bindings/python)
endif()

if(PROJECT_IS_TOP_LEVEL OR lissom_IS_TOP_LEVEL)
  include(../cmake/Package.cmake)
  lissom_program(hello example/hello.c PRIVATE lissom::lissom)
else()  # inside a user's project: build only what it links
  set_directory_properties(PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
