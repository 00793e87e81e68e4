lissom_program(simulator_bench simulator_bench.cpp PRIVATE lissom_host benchmark::benchmark)
target_compile_options(simulator_bench PRIVATE -O1)
