#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace lissom {

/// Writes an ONNX graph of float32 values, opset 13. The few protobuf fields it needs are encoded here, which
/// spares every build the protobuf compiler. Values are referred to by name.
class OnnxGraph {
 public:
  using Shape = std::vector<int64_t>;

  std::string input(const std::string& name, const Shape& shape);
  void output(const std::string& name, const std::string& value, const Shape& shape);
  /// An empty shape means one row.
  std::string constant(std::span<const float> values, Shape shape = {});
  std::string scalar(float value) { return constant({&value, 1}); }
  std::string indices(const Shape& values);
  /// With at most one integer attribute.
  std::string op(const char* type, const std::vector<std::string>& inputs, const char* attribute = nullptr,
                 int64_t value = 0);

  std::string model_bytes() const;

 private:
  std::string add_tensor(int type, const Shape& shape, std::span<const std::byte> data);
  void add_node(const char* type, const std::vector<std::string>& inputs, const std::string& output,
                const std::string& attribute);
  std::string fresh_name() { return std::to_string(names_++).insert(0, 1, 'v'); }

  std::string fields_;  // of GraphProto
  int names_ = 0;
};

}  // namespace lissom
