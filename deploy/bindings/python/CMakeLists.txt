# The extension module, which only a wheel's build adds. It is installed at the top of the package.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

set(CMAKE_UNITY_BUILD OFF)
nanobind_add_module(_runtime NOMINSIZE NB_SUPPRESS_WARNINGS runtime_module.cpp)
lissom_configure(_runtime)
target_link_libraries(_runtime PRIVATE lissom::lissom)
set_target_properties(_runtime PROPERTIES INSTALL_RPATH "$ORIGIN/lib")
install(TARGETS _runtime DESTINATION .)
