find_package(Eigen3 3.4 REQUIRED NO_MODULE GLOBAL)

lissom_library(lissom_peers eigen_player.cpp synthetic_model.cpp PUBLIC lissom_player Eigen3::Eigen)
lissom_tune_for_this_machine(lissom_peers)

find_package(benchmark GLOBAL)
if(benchmark_FOUND)
  lissom_program(runtime_bench runtime_bench.cpp PRIVATE lissom_peers benchmark::benchmark)
endif()

find_package(Threads REQUIRED)
lissom_program(crowd_bench crowd_bench.cpp PRIVATE lissom_player Threads::Threads)
target_compile_options(crowd_bench PRIVATE -O2)
lissom_program(cost_bench cost_bench.cpp PRIVATE lissom_player)
target_compile_options(cost_bench PRIVATE -O2)
