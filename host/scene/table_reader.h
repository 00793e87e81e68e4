#pragma once

#include <toml++/toml.h>

#include <utility>

#include "host/scene/scene.h"

namespace lissom {

struct Bounds {
  Bounds(double from, double to, const char* in = "") : lowest(from), highest(to), unit(in) {}

  double lowest;
  double highest;
  const char* unit;
};

/// Typed, range-checked access to one table of a scene. Every getter is empty when its key is absent.
class TableReader {
 public:
  /// Refuses any key outside `known`, suggesting the nearest. An empty `name` means the top level.
  TableReader(const Scene& scene, const toml::table& root, std::string name,
              const std::vector<std::string>& known);

  std::optional<double> number(const std::string& key, Bounds bounds) const;
  std::optional<int> integer(const std::string& key, Bounds bounds) const;
  /// [lowest, highest], or one number for both.
  std::optional<std::array<double, 2>> range(const std::string& key, Bounds bounds) const;
  std::optional<std::string> text(const std::string& key) const;
  /// One name or a list of them.
  std::optional<std::vector<std::string>> names(const std::string& key) const;
  /// A table within this one, of humanoid roles.
  BoneMap bone_map(const std::string& key) const;
  std::optional<bool> flag(const std::string& key) const;
  std::optional<std::vector<int>> integers(const std::string& key, Bounds bounds) const;
  std::optional<Eigen::Vector3d> vector(const std::string& key, Bounds bounds) const;
  std::optional<std::array<Eigen::Vector3d, 2>> box(const std::string& key) const;
  /// One string or a list of them, each relative to the scene file, and each naming a file that exists.
  std::vector<std::filesystem::path> files(const std::string& key) const;

  template <class Value>
  std::optional<Value> choice(const std::string& key,
                              const std::vector<std::pair<std::string, Value>>& options) const {
    if (find(key) == nullptr) return std::nullopt;
    std::string names;
    for (const auto& [name, value] : options) {
      if (find(key)->value<std::string>() == name) return value;
      names += (names.empty() ? "\"" : " or \"") + name + "\"";
    }
    fail(key, "must be " + names);
  }

  [[noreturn]] void fail(const std::string& key, const std::string& cause) const;

 private:
  const toml::node* find(const std::string& key) const;
  double to_number(const std::string& key, const toml::node& node, Bounds bounds) const;
  int to_integer(const std::string& key, const toml::node& node, Bounds bounds) const;
  Eigen::Vector3d to_vector(const std::string& key, const toml::node& node, Bounds bounds) const;

  const Scene& scene_;
  const toml::table* table_;
  std::string name_;
};

}  // namespace lissom
