lissom_program(potential_bench composed_potential.cpp flop_count.cpp potential_bench.cpp PRIVATE lissom_training lissom_flops)
target_compile_options(potential_bench PRIVATE -O1)
lissom_program(paper_layers paper_layers.cpp PRIVATE lissom_bake lissom_training)
target_compile_options(paper_layers PRIVATE -O1)
