# Everything that needs no LibTorch headers, which compile slowly.
lissom_library(lissom_reduced
  cluster/ranks.cpp device/accelerator.cpp
  eval/dress.cpp eval/endurance.cpp eval/export.cpp eval/penetration.cpp eval/quality.cpp
  networks/driver_rows.cpp
  onnx/graph.cpp onnx/onnx_export.cpp
  potential/full_space_potential.cpp potential/potential.cpp potential/quartic.cpp potential/quartic_potential.cpp
  potential/reduced_inertia.cpp potential/tile.cpp
  run/checkpoint.cpp run/journal.cpp run/training_inputs.cpp
  subspace/membrane.cpp subspace/pca.cpp subspace/subspace.cpp
  train/recipe.cpp
  PUBLIC lissom_datasets lissom_player ${CMAKE_DL_LIBS})

lissom_library(lissom_training
  eval/agreement.cpp
  networks/latent_model.cpp networks/network.cpp
  potential/potential_op.cpp
  train/autoencoder.cpp train/optimizer.cpp train/sampler.cpp train/stage.cpp train/step_loss.cpp
  train/tensor_state.cpp train/trainer.cpp
  PUBLIC lissom_reduced LibTorch::cpu)
# These files only dispatch tensor operations.
target_compile_options(lissom_training PRIVATE -O1)

find_package(nlohmann_json REQUIRED GLOBAL)
file(GLOB web_files CONFIGURE_DEPENDS view/web/*)
add_custom_command(OUTPUT web_files.cpp DEPENDS ${web_files} VERBATIM
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=web_files.cpp "-DFILES=${web_files}" -P "${PROJECT_SOURCE_DIR}/cmake/EmbedFiles.cmake")
# Generated, so the linter leaves it out.
lissom_library(lissom_web_files web_files.cpp)
set_target_properties(lissom_web_files PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

lissom_library(lissom_view view/animated_glb.cpp view/flipbook.cpp view/glb_writer.cpp view/obj_sequence.cpp view/pages.cpp
  PUBLIC lissom_reduced nlohmann_json::nlohmann_json
  PRIVATE lissom_web_files)
target_compile_options(lissom_view PRIVATE -O1)

lissom_library(lissom_farm farm/farm.cpp farm/job.cpp farm/manifest.cpp farm/plan.cpp farm/process.cpp farm/summary.cpp
  PUBLIC lissom_reduced nlohmann_json::nlohmann_json
  PRIVATE lissom_web_files tomlplusplus::tomlplusplus)
target_compile_options(lissom_farm PRIVATE -O1)

lissom_library(lissom_commands
  cli/asset_commands.cpp cli/file_commands.cpp cli/pipeline.cpp cli/report_page.cpp cli/scene_inputs.cpp
  PUBLIC lissom_view
  PRIVATE lissom_training)
lissom_program(lissom cli/main.cpp PRIVATE lissom_commands lissom_farm)
target_compile_options(lissom_commands PRIVATE -O1)
target_compile_options(lissom PRIVATE -O1)
# Unlike a run path, this kind also serves the libraries' own needs, which a package relies on.
target_link_options(lissom PRIVATE LINKER:--disable-new-dtags)

# lissom_plugin(<name> <source> <libraries>...): a back end beside the command, which loads it on demand.
function(lissom_plugin name source)
  add_library(${name} MODULE ${source})
  lissom_configure(${name})
  target_compile_options(${name} PRIVATE -O1)
  target_link_libraries(${name} PRIVATE ${ARGN})
  target_link_options(${name} PRIVATE LINKER:--no-undefined)
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}"
    INSTALL_RPATH_USE_LINK_PATH ON)
  add_dependencies(lissom ${name})
  install(TARGETS ${name} DESTINATION bin COMPONENT tools EXCLUDE_FROM_ALL)
endfunction()

if(TARGET lissom_cuda_kernels)
  # The NCCL that LibTorch loads: the wheel's own, or else the system's.
  set(wheel_nccl "${LibTorch_LIBRARY_DIR}/../../nvidia/nccl")
  find_path(NCCL_INCLUDE_DIR nccl.h HINTS "${wheel_nccl}/include" REQUIRED)
  find_library(NCCL_LIBRARY NAMES libnccl.so.2 nccl HINTS "${wheel_nccl}/lib" REQUIRED)
  lissom_plugin(lissom_cuda device/cuda_accelerator.cpp lissom_cuda_kernels LibTorch::cuda ${NCCL_LIBRARY})
  set_target_properties(lissom_cuda PROPERTIES INSTALL_RPATH "${LibTorch_LIBRARY_DIR}")
  target_include_directories(lissom_cuda SYSTEM PRIVATE ${NCCL_INCLUDE_DIR})
endif()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI COMPONENTS CXX)
if(MPI_FOUND)
  lissom_plugin(lissom_mpi cluster/mpi_ranks.cpp MPI::MPI_CXX)
endif()

include(../cmake/PackageTools.cmake)
