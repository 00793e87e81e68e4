lissom_program(peer_bench peer_bench.cpp PRIVATE lissom_training lissom_peers benchmark::benchmark)
target_compile_options(peer_bench PRIVATE -O1)

lissom_program(potential_bench composed_potential.cpp flop_count.cpp potential_bench.cpp
  PRIVATE lissom_training benchmark::benchmark)
set_source_files_properties(composed_potential.cpp potential_bench.cpp PROPERTIES COMPILE_OPTIONS -O1)
