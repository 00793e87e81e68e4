cmake_minimum_required(VERSION 3.25)
project(hello LANGUAGES C CXX)

# Either an installed Lissom, or with -DLISSOM_GIT_URL=... one built from source.
if(LISSOM_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(lissom GIT_REPOSITORY "${LISSOM_GIT_URL}" GIT_TAG HEAD)
  FetchContent_MakeAvailable(lissom)
else()
  find_package(lissom REQUIRED)
endif()

add_executable(hello hello.c)
target_link_libraries(hello PRIVATE lissom::lissom)
