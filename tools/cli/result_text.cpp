#include "tools/cli/console.h"

#include <fmt/format.h>

namespace lissom {
namespace {

/// A character's lists are too long for a line to each value. Names are quoted, so none can break a line.
std::string take_lists(Json& result) {
  std::string text;
  for (const char* key : {"parts", "joints", "bones", "clips", "spring_chains", "colliders"}) {
    if (!result.contains(key) || !result[key].is_array()) continue;
    if (!std::ranges::all_of(result[key], &Json::is_object)) continue;
    if (!result[key].empty()) text += fmt::format("{} ({})\n", key, result[key].size());
    for (const Json& item : result[key]) {
      for (const auto& [name, value] : item.items()) {
        text += name == "name" ? "  " : "  " + name + " ";
        text += value.dump(-1, ' ', false, Json::error_handler_t::replace);
      }
      text += '\n';
    }
    result.erase(key);
  }
  return text;
}

}  // namespace

std::string result_text(Json result) {
  const std::string lists = take_lists(result);
  (result.contains("training") ? result["training"] : result).erase("plan");  // its summary came first
  std::string text;
  const Json flat = result.flatten();
  for (const auto& [pointer, value] : flat.items()) {
    const Json::json_pointer place(pointer);
    if (place.back() == "format_version" || (value.is_null() && result.at(place).is_array())) continue;
    std::string name = pointer.substr(1);
    std::ranges::replace(name, '/', '.');
    std::string shown = value.is_string() ? value.get<std::string>() : value.dump();
    if (std::ranges::any_of(shown, [](unsigned char c) { return c < 0x20; }))
      shown = value.dump(-1, ' ', false, Json::error_handler_t::replace);
    if (value.is_number_float()) shown = fmt::format("{:.4g}", value.get<double>());
    text += fmt::format("{:<32} {}\n", name, shown);
  }
  return text + lists;
}

}  // namespace lissom
