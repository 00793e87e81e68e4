# The C header holds the version.
file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/../deploy/include/lissom/lissom.h" version_lines
  REGEX "^#define LISSOM_VERSION_(MAJOR|MINOR|PATCH) ")
string(REGEX MATCHALL "[0-9]+" version_parts "${version_lines}")
list(JOIN version_parts . LISSOM_VERSION)
