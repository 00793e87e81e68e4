lissom_program(simulator_bench simulator_bench.cpp PRIVATE lissom_host benchmark::benchmark)
target_compile_options(simulator_bench PRIVATE -O1)

lissom_library(lissom_flops flops.cpp PUBLIC benchmark::benchmark)
lissom_tune_for_this_machine(lissom_flops)
lissom_program(batch_bench batch_bench.cpp PRIVATE lissom_host lissom_flops)
target_compile_options(batch_bench PRIVATE -O1)
