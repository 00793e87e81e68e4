# Installs the lissom command with the libraries it needs, as the component `tools`. The tree can be moved.
# Plugins are installed without theirs: those must be the ones that match the machine's driver or launcher.
install(TARGETS lissom RUNTIME_DEPENDENCY_SET tool_libraries RUNTIME DESTINATION bin COMPONENT tools EXCLUDE_FROM_ALL)
install(RUNTIME_DEPENDENCY_SET tool_libraries
  PRE_EXCLUDE_REGEXES "^ld-" "^lib(c|m|dl|rt|pthread|util|gcc_s|stdc\\+\\+|cuda)\\.so"
  POST_EXCLUDE_REGEXES "^/(usr/)?lib.*/libgomp" # LibTorch brings its own
  DIRECTORIES "${LibTorch_LIBRARY_DIR}"
  LIBRARY DESTINATION lib/lissom COMPONENT tools EXCLUDE_FROM_ALL)
install(FILES "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/lissom.wasm" DESTINATION bin COMPONENT tools EXCLUDE_FROM_ALL OPTIONAL)
set_target_properties(lissom PROPERTIES INSTALL_RPATH "$ORIGIN/../lib/lissom")
