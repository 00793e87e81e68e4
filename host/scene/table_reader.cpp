#include "host/scene/table_reader.h"

#include <fmt/format.h>

#include <algorithm>

#include "deploy/io/names.h"
#include "deploy/io/text.h"
#include "host/rig/humanoid.h"

namespace lissom {

TableReader::TableReader(const Scene& scene, const toml::table& root, std::string name,
                         const std::vector<std::string>& known)
    : scene_(scene), table_(name.empty() ? &root : root[name].as_table()), name_(std::move(name)) {
  if (table_ == nullptr) {
    if (root.contains(name_)) scene_.fail(name_, fmt::format("{0} must be a table, written [{0}]", name_));
    return;
  }
  for (const auto& entry : *table_) {
    const std::string key(entry.first.str());
    if (std::ranges::find(known, key) != known.end()) continue;
    const std::string nearest = std::ranges::min(known, {}, [&](const std::string& candidate) {
      return edit_distance(lower_case(key), lower_case(candidate));
    });
    scene_.fail(name_.empty() ? key : name_ + "." + key,
                fmt::format("unknown key {} {}; did you mean '{}'?", excerpt(key),
                            name_.empty() ? "at the top level" : "in [" + name_ + "]", nearest));
  }
}

const toml::node* TableReader::find(const std::string& key) const {
  return table_ == nullptr ? nullptr : table_->get(key);
}

void TableReader::fail(const std::string& key, const std::string& cause) const {
  scene_.fail(name_ + "." + key, fmt::format("[{}] {} {}", name_, key, cause));
}

double TableReader::to_number(const std::string& key, const toml::node& node, Bounds bounds) const {
  const std::optional<double> value = node.value<double>();
  if (!value) fail(key, "must be a number");
  if (!std::isfinite(*value)) fail(key, fmt::format("is {}, not a finite number", *value));
  if (*value < bounds.lowest || *value > bounds.highest) {
    fail(key, fmt::format("is {:g}, but must be from {:g} to {:g}{}", *value, bounds.lowest, bounds.highest,
                          bounds.unit));
  }
  return *value;
}

int TableReader::to_integer(const std::string& key, const toml::node& node, Bounds bounds) const {
  const double value = to_number(key, node, bounds);
  if (value != std::floor(value)) fail(key, fmt::format("is {:g}, not a whole number", value));
  return static_cast<int>(value);
}

Eigen::Vector3d TableReader::to_vector(const std::string& key, const toml::node& node, Bounds bounds) const {
  const toml::array* list = node.as_array();
  if (list == nullptr || list->size() != 3) fail(key, "needs three numbers, as [x, y, z]");
  return {to_number(key, (*list)[0], bounds), to_number(key, (*list)[1], bounds),
          to_number(key, (*list)[2], bounds)};
}

std::optional<double> TableReader::number(const std::string& key, Bounds bounds) const {
  if (find(key) == nullptr) return std::nullopt;
  return to_number(key, *find(key), bounds);
}

std::optional<int> TableReader::integer(const std::string& key, Bounds bounds) const {
  if (find(key) == nullptr) return std::nullopt;
  return to_integer(key, *find(key), bounds);
}

std::optional<std::array<double, 2>> TableReader::range(const std::string& key, Bounds bounds) const {
  const toml::node* node = find(key);
  if (node == nullptr) return std::nullopt;
  const toml::array* list = node->as_array();
  if (list != nullptr && list->size() != 2) fail(key, "must be [lowest, highest], or one number");
  const std::array ends{to_number(key, list != nullptr ? list->front() : *node, bounds),
                        to_number(key, list != nullptr ? list->back() : *node, bounds)};
  if (ends[0] > ends[1]) fail(key, "must give the lowest value first");
  return ends;
}

std::optional<std::string> TableReader::text(const std::string& key) const {
  if (find(key) == nullptr) return std::nullopt;
  if (!find(key)->is_string()) fail(key, "must be text in quotes");
  return find(key)->value<std::string>();
}

std::optional<std::vector<std::string>> TableReader::names(const std::string& key) const {
  const toml::node* node = find(key);
  if (node == nullptr) return std::nullopt;
  std::vector<std::string> all;
  const auto add = [&](const toml::node& item) {
    if (!item.is_string()) fail(key, "must be a name in quotes, or a list of them");
    all.push_back(item.as_string()->get());
  };
  node->is_array() ? static_cast<void>(std::ranges::for_each(*node->as_array(), add)) : add(*node);
  return all;
}

BoneMap TableReader::bone_map(const std::string& key) const {
  if (find(key) == nullptr) return {};
  const std::string name = name_ + "." + key;
  toml::table root;
  root.insert(name, *find(key));
  const TableReader table(scene_, root, name, humanoid_roles());
  BoneMap bones;
  for (const std::string& role : humanoid_roles()) {
    if (const auto joints = table.names(role); joints && !joints->empty()) bones[role] = *joints;
  }
  return bones;
}

std::optional<bool> TableReader::flag(const std::string& key) const {
  if (find(key) == nullptr) return std::nullopt;
  if (!find(key)->is_boolean()) fail(key, "must be true or false");
  return find(key)->value<bool>();
}

std::optional<std::vector<int>> TableReader::integers(const std::string& key, Bounds bounds) const {
  if (find(key) == nullptr) return std::nullopt;
  if (!find(key)->is_array()) fail(key, "must be a list of whole numbers");
  std::vector<int> values;
  for (const toml::node& node : *find(key)->as_array()) values.push_back(to_integer(key, node, bounds));
  return values;
}

std::optional<Eigen::Vector3d> TableReader::vector(const std::string& key, Bounds bounds) const {
  if (find(key) == nullptr) return std::nullopt;
  return to_vector(key, *find(key), bounds);
}

std::optional<std::array<Eigen::Vector3d, 2>> TableReader::box(const std::string& key) const {
  if (find(key) == nullptr) return std::nullopt;
  const toml::array* list = find(key)->as_array();
  if (list == nullptr || list->size() != 2) fail(key, "needs two corners, as [[x, y, z], [x, y, z]]");
  const Bounds anywhere{-1e300, 1e300};
  std::array corners{to_vector(key, (*list)[0], anywhere), to_vector(key, (*list)[1], anywhere)};
  if ((corners[0].array() > corners[1].array()).any())
    fail(key, "must give the min corner, then the max corner");
  return corners;
}

std::vector<std::filesystem::path> TableReader::files(const std::string& key) const {
  std::vector<std::filesystem::path> paths;
  const auto add = [&](const toml::node& node) {
    if (!node.is_string()) fail(key, "must be a file name in quotes");
    const auto& path = paths.emplace_back(scene_.file.parent_path() / node.as_string()->get());
    std::error_code error;
    if (!std::filesystem::exists(path, error))
      fail(key, fmt::format("names {}: no such file", path.string()));
  };
  if (const toml::node* node = find(key); node != nullptr && node->is_array()) {
    std::ranges::for_each(*node->as_array(), add);
  } else if (node != nullptr) {
    add(*node);
  }
  return paths;
}

}  // namespace lissom
