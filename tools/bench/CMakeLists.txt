lissom_program(peer_bench peer_bench.cpp PRIVATE lissom_training lissom_onnx lissom_peers benchmark::benchmark)
target_compile_options(peer_bench PRIVATE -O1)
