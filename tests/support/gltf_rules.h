#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

namespace lissom {

/// A GLB, read by the specification alone and with none of Lissom's readers.
class CheckedGlb {
 public:
  explicit CheckedGlb(const std::filesystem::path& path);

  /// Each of the glTF 2.0 specification's rules that it breaks, of those that an exporter can.
  std::vector<std::string> broken_rules() const;
  /// A column for each element.
  Eigen::MatrixXd values(size_t index) const;
  std::string view(size_t index) const;

  nlohmann::json json;

 private:
  std::string binary_;
  bool sound_container_ = false;
};

}  // namespace lissom
