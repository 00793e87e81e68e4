#pragma once

#include <onnx/onnx_pb.h>

#include <span>
#include <string>
#include <vector>

#include "deploy/format/feature_layout.h"
#include "deploy/format/model_data.h"

namespace lissom {

/// Builds an ONNX graph of float32 values, opset 13. Values are referred to by name.
class OnnxGraph {
 public:
  using Value = std::string;
  using Shape = std::vector<int64_t>;

  OnnxGraph();

  std::string input(const std::string& name, const Shape& shape);
  /// It is zeros unless it is given.
  std::string optional_input(const std::string& name, const Shape& shape);
  void output(const std::string& name, const std::string& value, const Shape& shape);
  /// An empty shape means one row.
  std::string constant(std::span<const float> values, Shape shape = {});
  std::string scalar(float value) { return constant({&value, 1}); }
  std::string indices(const Shape& values);
  /// With at most one integer attribute.
  std::string op(const char* type, const std::vector<std::string>& inputs, const char* attribute = nullptr,
                 int64_t value = 0);

  Value add(const Value& a, const Value& b) { return op("Add", {a, b}); }
  Value subtract(const Value& a, const Value& b) { return op("Sub", {a, b}); }
  Value multiply(const Value& a, const Value& b) { return op("Mul", {a, b}); }
  Value divide(const Value& a, const Value& b) { return op("Div", {a, b}); }
  Value times(double factor, const Value& value) {
    return multiply(scalar(static_cast<float>(factor)), value);
  }
  Value product(const Value& a, const Value& b) { return op("MatMul", {a, b}); }
  Value rows(const Value& value, const Shape& which) { return op("Gather", {value, indices(which)}); }
  /// These take the first axis for x, y and z.
  Value dot(const Value& a, const Value& b) { return op("ReduceSum", {multiply(a, b), indices({0})}); }
  Value cross(const Value& a, const Value& b);
  Value join(const std::vector<Value>& rows) { return op("Concat", rows, "axis", 1); }
  Value reshape(const Value& value, const Shape& shape) { return op("Reshape", {value, indices(shape)}); }
  Value pick(const Value& row, const Shape& which) { return op("Gather", {row, indices(which)}, "axis", 1); }
  Value columns(const Value& row, Columns named);
  Value row_lengths(const Value& rows);
  /// Of a rotation vector: Rodrigues' formula without the identity, as a column of nine.
  Value frame_change(const Value& turn);

  Value affine(const Value& row, const std::vector<float>& weights, const std::vector<float>& bias);
  Value network(const NetworkData& data, const Value& inputs);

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
