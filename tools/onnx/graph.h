#pragma once

#include <onnx/onnx_pb.h>

#include <span>
#include <string>
#include <vector>

namespace lissom {

/// Builds an ONNX graph of float32 values, opset 13. Values are referred to by name.
class OnnxGraph {
 public:
  using Shape = std::vector<int64_t>;

  OnnxGraph();

  std::string input(const std::string& name, const Shape& shape);
  void output(const std::string& name, const std::string& value, const Shape& shape);
  /// An empty shape means one row.
  std::string constant(std::span<const float> values, Shape shape = {});
  std::string scalar(float value) { return constant({&value, 1}); }
  std::string indices(const Shape& values);
  /// With at most one integer attribute.
  std::string op(const char* type, const std::vector<std::string>& inputs, const char* attribute = nullptr,
                 int64_t value = 0);

  /// Throws std::runtime_error past protobuf's limit of 2 GB.
  std::string model_bytes() const;

 private:
  std::string add_tensor(onnx::TensorProto::DataType type, const Shape& shape,
                         std::span<const std::byte> data);
  onnx::NodeProto& add_node(const char* type, const std::vector<std::string>& inputs,
                            const std::string& output);
  std::string fresh_name() { return std::to_string(names_++).insert(0, 1, 'v'); }

  onnx::ModelProto model_;
  int names_ = 0;
};

}  // namespace lissom
