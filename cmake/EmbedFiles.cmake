# cmake -DOUTPUT=<source> -DFILES=<paths> -P EmbedFiles.cmake: writes web_file() with those texts in it.
set(source "#include \"tools/pages/html.h\"\n\n#include <stdexcept>\n\n")
string(APPEND source "std::string_view lissom::web_file(std::string_view name) {\n")
foreach(path IN LISTS FILES)
  cmake_path(GET path FILENAME name)
  file(READ "${path}" text)
  string(APPEND source "  if (name == \"${name}\") return R\"embedded(${text})embedded\";\n")
endforeach()
file(WRITE "${OUTPUT}" "${source}  throw std::logic_error(\"no such web file\");\n}\n")
