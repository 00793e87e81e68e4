# Everything that needs no LibTorch headers, which compile slowly.
lissom_library(lissom_reduced
  device/accelerator.cpp
  eval/dress.cpp eval/endurance.cpp eval/export.cpp eval/quality.cpp
  networks/driver_rows.cpp
  onnx/graph.cpp onnx/onnx_export.cpp
  potential/full_space_potential.cpp potential/potential.cpp potential/quartic.cpp potential/quartic_potential.cpp
  potential/reduced_inertia.cpp potential/tile.cpp
  subspace/membrane.cpp subspace/pca.cpp subspace/subspace.cpp
  train/recipe.cpp
  PUBLIC lissom_datasets lissom_player ${CMAKE_DL_LIBS})

lissom_library(lissom_training
  eval/agreement.cpp
  networks/latent_model.cpp networks/network.cpp
  potential/potential_op.cpp
  train/autoencoder.cpp train/optimizer.cpp train/sampler.cpp train/stage.cpp train/step_loss.cpp train/trainer.cpp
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

lissom_library(lissom_commands
  cli/asset_commands.cpp cli/file_commands.cpp cli/pipeline.cpp cli/report_text.cpp cli/scene_inputs.cpp
  PUBLIC lissom_view
  PRIVATE lissom_training)
lissom_program(lissom cli/main.cpp PRIVATE lissom_commands)
target_compile_options(lissom_commands PRIVATE -O1)
target_compile_options(lissom PRIVATE -O1)
# Unlike a run path, this kind also serves the libraries' own needs, which a package relies on.
target_link_options(lissom PRIVATE LINKER:--disable-new-dtags)

if(TARGET lissom_cuda_kernels)
  add_library(lissom_cuda MODULE device/cuda_accelerator.cpp)
  lissom_configure(lissom_cuda)
  target_compile_options(lissom_cuda PRIVATE -O1)
  target_link_libraries(lissom_cuda PRIVATE lissom_cuda_kernels LibTorch::cuda)
  target_link_options(lissom_cuda PRIVATE LINKER:--no-undefined)
  set_target_properties(lissom_cuda PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
  add_dependencies(lissom_training lissom_cuda)
endif()

include(../cmake/PackageTools.cmake)
