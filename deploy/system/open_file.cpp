#include "deploy/system/open_file.h"

#ifdef _WIN32
#include <windows.h>

#include "deploy/system/allocator.h"
#endif

namespace lissom {

std::FILE* open_for_reading(const char* path) {
#ifdef _WIN32
  List<wchar_t> wide(MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, path, -1, nullptr, 0));
  if (wide.empty()) return nullptr;
  MultiByteToWideChar(CP_UTF8, 0, path, -1, wide.data(), static_cast<int>(wide.size()));
  return _wfopen(wide.data(), L"rb");
#else
  return std::fopen(path, "rb");
#endif
}

}  // namespace lissom
