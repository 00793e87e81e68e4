find_package(Eigen3 3.4 REQUIRED NO_MODULE GLOBAL)
find_package(fmt REQUIRED GLOBAL)
find_package(OpenMP REQUIRED GLOBAL)
find_package(tomlplusplus REQUIRED)
find_path(CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(CHOLMOD_LIBRARY cholmod REQUIRED)

lissom_library(lissom_host
  body/body.cpp body/rest_elements.cpp
  energy/elements.cpp energy/hessians.cpp
  mesh/medit.cpp mesh/mesh.cpp mesh/obj.cpp mesh/tetgen.cpp mesh/token_reader.cpp
  motion/generate.cpp progress.cpp
  scene/scene.cpp scene/table_reader.cpp
  sim/cholesky.cpp sim/minimizer.cpp sim/simulator.cpp sim/step_problem.cpp
  PUBLIC lissom_io Eigen3::Eigen fmt::fmt OpenMP::OpenMP_CXX
  PRIVATE tomlplusplus::tomlplusplus ${CHOLMOD_LIBRARY})
target_include_directories(lissom_host SYSTEM PRIVATE ${CHOLMOD_INCLUDE_DIR})
lissom_tune_for_this_machine(lissom_host)
