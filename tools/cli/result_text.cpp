#include "tools/cli/result_text.h"

#include <fmt/format.h>

namespace lissom {

std::string result_text(const Json& result) {
  std::string text;
  const Json flat = result.flatten();
  for (const auto& [pointer, value] : flat.items()) {
    const Json::json_pointer place(pointer);
    if (place.back() == "format_version" || (value.is_null() && result.at(place).is_array())) continue;
    std::string name = pointer.substr(1);
    std::ranges::replace(name, '/', '.');
    std::string shown = value.is_string() ? value.get<std::string>() : value.dump();
    if (value.is_number_float()) shown = fmt::format("{:.4g}", value.get<double>());
    text += fmt::format("{:<32} {}\n", name, shown);
  }
  return text;
}

}  // namespace lissom
