#pragma once

#include <string_view>

namespace lissom {

/// A file of tools/pages/web, compiled in.
std::string_view web_file(std::string_view name);

}  // namespace lissom
