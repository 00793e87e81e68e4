lissom_program(peer_bench peer_bench.cpp PRIVATE lissom_training lissom_onnx lissom_peers benchmark::benchmark)
target_compile_options(peer_bench PRIVATE -O1)

find_package(Bullet MODULE)
if(BULLET_FOUND)
  lissom_program(character_bench bullet_body.cpp character_bench.cpp peer.cpp spring_bones.cpp
    PRIVATE lissom_bake ${BULLET_LIBRARIES})
  target_include_directories(character_bench SYSTEM PRIVATE ${BULLET_INCLUDE_DIRS})
  # Bullet's headers declare a global `seed`, which the other sources' parameters would shadow.
  set_source_files_properties(bullet_body.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endif()
