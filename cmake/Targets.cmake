include_guard(GLOBAL)

option(LISSOM_WERROR "Treat warnings as errors" OFF)
set(LISSOM_ARCH "native" CACHE STRING "-march for the baking tools; the runtime always dispatches at run time")

# The settings that every Lissom target shares. Headers are included by their path from the repository's root.
function(lissom_configure target)
  cmake_path(GET CMAKE_CURRENT_FUNCTION_LIST_DIR PARENT_PATH root)
  target_include_directories(${target} PRIVATE "${root}")
  set_target_properties(${target} PROPERTIES CXX_STANDARD 20 CXX_STANDARD_REQUIRED ON CXX_EXTENSIONS OFF)
  if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC spills AVX registers as if Windows aligned the stack for them (its bug 54412).
    target_compile_options(${target} PRIVATE -Wa,-muse-unaligned-vector-move)
  endif()
  if(MSVC)
    target_compile_options(${target} PRIVATE /utf-8)
  else()
    # Structs are filled in by name, and leave out what keeps its default.
    set(options -Wall -Wextra -Wshadow -Wno-missing-field-initializers -fno-math-errno)
    target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:C,CXX>:${options};$<$<BOOL:${LISSOM_WERROR}>:-Werror>>"
      # GCC takes every file of a unity build for a header.
      "$<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>")
  endif()
endfunction()

# GCC 12 finds faults that are not there in its own AVX-512 intrinsics (its bug 105593), and in Eigen's use of them.
set(false_warnings -Wno-maybe-uninitialized)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  execute_process(COMMAND "${CMAKE_CXX_COMPILER}" -march=${LISSOM_ARCH} -dM -E -x c++ /dev/null
    OUTPUT_VARIABLE target_macros ERROR_QUIET)
  if(target_macros MATCHES __AVX512F__)
    list(APPEND false_warnings -Wno-uninitialized -Wno-array-bounds)
  endif()
endif()
set_property(GLOBAL PROPERTY LISSOM_FALSE_WARNINGS ${false_warnings})

# Public, because Eigen's alignment depends on it.
function(lissom_tune_for_this_machine target)
  get_property(false_warnings GLOBAL PROPERTY LISSOM_FALSE_WARNINGS)
  target_compile_options(${target} PUBLIC
    "$<$<COMPILE_LANGUAGE:CXX>:-march=${LISSOM_ARCH};$<$<CXX_COMPILER_ID:GNU>:${false_warnings}>>")
endfunction()

# lissom_library(<name> <sources>... [PUBLIC <libraries>...] [PRIVATE <libraries>...])
function(lissom_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "PUBLIC;PRIVATE")
  add_library(${name} STATIC ${arg_UNPARSED_ARGUMENTS})
  target_link_libraries(${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
  lissom_configure(${name})
endfunction()

# lissom_program(<name> <sources>... PRIVATE <libraries>...)
function(lissom_program name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "PRIVATE")
  add_executable(${name} ${arg_UNPARSED_ARGUMENTS})
  target_link_libraries(${name} PRIVATE ${arg_PRIVATE})
  lissom_configure(${name})
endfunction()
