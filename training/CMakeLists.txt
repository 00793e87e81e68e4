# The arithmetic that needs no LibTorch.
lissom_library(lissom_reduced
  cluster/common_values.cpp
  eval/dress.cpp eval/edge_lengths.cpp eval/endurance.cpp eval/export.cpp eval/penetration.cpp eval/quality.cpp
  eval/looks.cpp eval/verdict.cpp
  networks/product.cpp
  plan/plan.cpp plan/plan_text.cpp
  potential/boundary_penalty.cpp potential/full_space_potential.cpp potential/potential.cpp potential/quartic.cpp
  potential/quartic_potential.cpp potential/reduced_inertia.cpp potential/tile.cpp
  subspace/fit.cpp subspace/membrane.cpp subspace/pca.cpp subspace/subspace.cpp
  PUBLIC lissom_datasets lissom_player nlohmann_json::nlohmann_json)

lissom_library(lissom_nodes
  nodes/layout.cpp nodes/node_body.cpp nodes/node_guess.cpp nodes/node_mesh.cpp nodes/node_morphs.cpp nodes/node_store.cpp
  nodes/node_weights.cpp nodes/reel_tables.cpp nodes/skeleton_fit.cpp
  PUBLIC lissom_reduced lissom_node_lanes)
target_compile_options(lissom_nodes PRIVATE -O2)
target_link_libraries(lissom_reduced PUBLIC lissom_nodes)

lissom_library(lissom_bones bones/bone_fit.cpp bones/bone_skin.cpp bones/decomposition.cpp PUBLIC lissom_reduced)
target_compile_options(lissom_bones PRIVATE -O2)

lissom_library(lissom_run_state
  cluster/cores.cpp cluster/ranks.cpp device/accelerator.cpp run/checkpoint.cpp run/journal.cpp
  PUBLIC lissom_reduced ${CMAKE_DL_LIBS})

lissom_library(lissom_training
  eval/agreement.cpp
  networks/latent_model.cpp networks/lesson_op.cpp networks/network.cpp networks/node_laws.cpp networks/threads.cpp
  potential/potential_op.cpp
  train/autoencoder.cpp train/network_trainer.cpp train/node_trainer.cpp train/optimizer.cpp train/sampler.cpp
  train/stage.cpp train/step_loss.cpp train/tensor_state.cpp train/trainer.cpp
  PUBLIC lissom_run_state LibTorch::cpu)

lissom_library(lissom_bake
  bake/earlier_model.cpp bake/evaluate_stage.cpp bake/export_stage.cpp bake/results.cpp
  bake/scene_stamp.cpp bake/train_stage.cpp bake/training_key.cpp bake/workspace.cpp
  PUBLIC lissom_run_state lissom_bones
  PRIVATE $<LINK_ONLY:lissom_training>)

# These only dispatch work.
foreach(target lissom_run_state lissom_training lissom_bake)
  target_compile_options(${target} PRIVATE -O1)
endforeach()

# lissom_plugin(<name> <source> <libraries>...): a back end beside the program, which loads it on demand.
function(lissom_plugin name source)
  add_library(${name} MODULE ${source})
  lissom_configure(${name})
  target_compile_options(${name} PRIVATE -O1)
  target_link_libraries(${name} PRIVATE ${ARGN})
  target_link_options(${name} PRIVATE LINKER:--no-undefined)
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
  add_dependencies(lissom_bake ${name})
endfunction()

if(TARGET lissom_cuda_kernels)
  # The libraries that LibTorch loads: the wheel's own, or else the system's.
  cmake_path(SET wheels NORMALIZE "${LibTorch_LIBRARY_DIR}/../../nvidia")
  find_path(NCCL_INCLUDE_DIR nccl.h HINTS "${wheels}/nccl/include" REQUIRED)
  find_library(NCCL_LIBRARY NAMES libnccl.so.2 nccl HINTS "${wheels}/nccl/lib" REQUIRED)
  # LibTorch opens its linear algebra by name at first use. As a need of the back end, it is found and packaged.
  lissom_plugin(lissom_cuda device/cuda_accelerator.cpp lissom_cuda_kernels LibTorch::cuda ${NCCL_LIBRARY}
    "-Wl,--push-state,--no-as-needed,-ltorch_cuda_linalg,--pop-state")
  list(TRANSFORM LibTorch_NVIDIA_FOLDERS PREPEND "${wheels}/" OUTPUT_VARIABLE nvidia_path)
  set_target_properties(lissom_cuda PROPERTIES BUILD_RPATH "${LibTorch_LIBRARY_DIR};${nvidia_path}")
  target_include_directories(lissom_cuda SYSTEM PRIVATE ${NCCL_INCLUDE_DIR})
endif()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI COMPONENTS CXX)
if(MPI_FOUND)
  lissom_plugin(lissom_mpi cluster/mpi_ranks.cpp MPI::MPI_CXX)
  set_target_properties(lissom_mpi PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS lissom_mpi DESTINATION bin COMPONENT tools EXCLUDE_FROM_ALL)
endif()
