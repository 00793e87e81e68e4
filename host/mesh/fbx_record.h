#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace lissom {

inline constexpr int kDeepestFbxRecord = 64;

/// One entry of the tree that an FBX file is, whether text or binary.
struct FbxRecord {
  using Value = std::variant<int64_t, double, std::string>;

  std::string name;
  size_t line = 0;  // 0 in a binary file
  std::vector<Value> values;
  std::vector<double> array;
  std::vector<FbxRecord> children;

  /// The first of that name, or an empty record.
  const FbxRecord& operator[](std::string_view child) const {
    static const FbxRecord kNone;
    for (const FbxRecord& record : children) {
      if (record.name == child) return record;
    }
    return kNone;
  }
  bool exists() const { return !name.empty(); }

  // Each gives its default for a value that is absent, or of another type.
  std::string_view text(size_t index = 0) const {
    const auto* value = index < values.size() ? std::get_if<std::string>(&values[index]) : nullptr;
    return value != nullptr ? *value : std::string_view();
  }
  int64_t integer(size_t index = 0, int64_t usual = 0) const {
    const auto* value = index < values.size() ? std::get_if<int64_t>(&values[index]) : nullptr;
    return value != nullptr ? *value : usual;
  }
  double number(size_t index = 0, double usual = 0) const {
    if (index >= values.size() || std::holds_alternative<std::string>(values[index])) return usual;
    const auto* real = std::get_if<double>(&values[index]);
    return real != nullptr ? *real : static_cast<double>(integer(index));
  }
};

/// Each gives a record whose children are the file's top level. They throw InputError.
FbxRecord parse_binary_fbx(const std::filesystem::path& path, std::string_view bytes);
FbxRecord parse_text_fbx(const std::filesystem::path& path, std::string_view text);

}  // namespace lissom
