// Windows gives a program its arguments in UTF-16, and the rest of Lissom has UTF-8.

#include <windows.h>

#include <string>
#include <vector>

#include "deploy/tools/lissom_run.h"

int wmain(int argc, wchar_t** argv) {
  SetConsoleOutputCP(CP_UTF8);
  std::vector<std::string> arguments(argc);
  std::vector<char*> pointers;
  for (int i = 0; i < argc; ++i) {
    const int size = WideCharToMultiByte(CP_UTF8, 0, argv[i], -1, nullptr, 0, nullptr, nullptr);
    arguments[i].resize(size);
    WideCharToMultiByte(CP_UTF8, 0, argv[i], -1, arguments[i].data(), size, nullptr, nullptr);
    pointers.push_back(arguments[i].data());
  }
  return lissom::run_player(argc, pointers.data());
}
