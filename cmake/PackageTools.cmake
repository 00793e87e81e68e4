# Installs the lissom command with the libraries it needs, as the component `tools`. The tree can be moved.
# The MPI plugin is installed without its own: those must match the machine's launcher.
set(search_path "$ORIGIN/../lib/lissom")
if(SKBUILD)  # a wheel takes LibTorch from the torch package beside it
  set(from_torch "^lib(torch|c10|gomp|cudart|cublas|nccl)")
  list(APPEND search_path "$ORIGIN/../../torch/lib")
endif()
if(TARGET lissom_cuda)
  install(TARGETS lissom_cuda RUNTIME_DEPENDENCY_SET tool_libraries DESTINATION bin COMPONENT tools EXCLUDE_FROM_ALL)
  set(cuda_path ${search_path})
  if(SKBUILD)
    list(TRANSFORM LibTorch_NVIDIA_FOLDERS PREPEND "$ORIGIN/../../nvidia/" OUTPUT_VARIABLE nvidia_path)
    list(APPEND cuda_path ${nvidia_path})
  endif()
  set_target_properties(lissom_cuda PROPERTIES INSTALL_RPATH "${cuda_path}")
endif()
set(LISSOM_WASM "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/lissom.wasm" CACHE FILEPATH "From scripts/build-wasm; optional")

install(TARGETS lissom RUNTIME_DEPENDENCY_SET tool_libraries RUNTIME DESTINATION bin COMPONENT tools EXCLUDE_FROM_ALL)
install(RUNTIME_DEPENDENCY_SET tool_libraries
  PRE_EXCLUDE_REGEXES "^ld-" "^lib(c|m|dl|rt|pthread|util|gcc_s|stdc\\+\\+|cuda)\\.so" ${from_torch}
  POST_EXCLUDE_REGEXES "^/(usr/)?lib.*/libgomp" # LibTorch brings its own
  DIRECTORIES "${LibTorch_LIBRARY_DIR}"
  LIBRARY DESTINATION lib/lissom COMPONENT tools EXCLUDE_FROM_ALL)
install(FILES "${LISSOM_WASM}" DESTINATION bin COMPONENT tools EXCLUDE_FROM_ALL OPTIONAL)
# LibTorch keeps no binary interface between releases, so whoever starts the command on another's compares this.
file(WRITE "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/torch-version" "${LibTorch_VERSION}")
if(SKBUILD)
  install(FILES "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/torch-version" DESTINATION bin COMPONENT tools EXCLUDE_FROM_ALL)
endif()
set_target_properties(lissom PROPERTIES INSTALL_RPATH "${search_path}")
