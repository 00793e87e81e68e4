#include "tools/onnx/graph.h"

#include <numeric>
#include <stdexcept>

namespace lissom {
namespace {

void describe_value(const std::string& name, const OnnxGraph::Shape& shape, onnx::ValueInfoProto& value) {
  value.set_name(name);
  onnx::TypeProto::Tensor& tensor = *value.mutable_type()->mutable_tensor_type();
  tensor.set_elem_type(onnx::TensorProto::FLOAT);
  for (const int64_t size : shape) tensor.mutable_shape()->add_dim()->set_dim_value(size);
}

}  // namespace

OnnxGraph::OnnxGraph() {
  model_.set_ir_version(7);
  model_.set_producer_name("Lissom");
  model_.add_opset_import()->set_version(13);
  model_.mutable_graph()->set_name("step");
}

std::string OnnxGraph::input(const std::string& name, const Shape& shape) {
  describe_value(name, shape, *model_.mutable_graph()->add_input());
  return name;
}

std::string OnnxGraph::optional_input(const std::string& name, const Shape& shape) {
  constant(std::vector<float>(std::reduce(shape.begin(), shape.end(), int64_t{1}, std::multiplies{})), shape);
  model_.mutable_graph()->mutable_initializer()->rbegin()->set_name(name);
  return input(name, shape);
}

void OnnxGraph::output(const std::string& name, const std::string& value, const Shape& shape) {
  add_node("Identity", {value}, name);
  describe_value(name, shape, *model_.mutable_graph()->add_output());
}

std::string OnnxGraph::add_tensor(onnx::TensorProto::DataType type, const Shape& shape,
                                  std::span<const std::byte> data) {
  onnx::TensorProto& tensor = *model_.mutable_graph()->add_initializer();
  tensor.set_name(fresh_name());
  tensor.set_data_type(type);
  for (const int64_t size : shape) tensor.add_dims(size);
  tensor.set_raw_data(data.data(), data.size());
  return tensor.name();
}

std::string OnnxGraph::constant(std::span<const float> values, Shape shape) {
  if (shape.empty()) shape.push_back(std::ssize(values));
  return add_tensor(onnx::TensorProto::FLOAT, shape, std::as_bytes(values));
}

std::string OnnxGraph::indices(const Shape& values) {
  return add_tensor(onnx::TensorProto::INT64, {std::ssize(values)}, std::as_bytes(std::span(values)));
}

onnx::NodeProto& OnnxGraph::add_node(const char* type, const std::vector<std::string>& inputs,
                                     const std::string& output) {
  onnx::NodeProto& node = *model_.mutable_graph()->add_node();
  node.set_op_type(type);
  for (const std::string& name : inputs) node.add_input(name);
  node.add_output(output);
  return node;
}

std::string OnnxGraph::op(const char* type, const std::vector<std::string>& inputs, const char* attribute,
                          int64_t value) {
  onnx::NodeProto& node = add_node(type, inputs, fresh_name());
  if (attribute != nullptr) {
    onnx::AttributeProto& added = *node.add_attribute();
    added.set_name(attribute);
    added.set_type(onnx::AttributeProto::INT);
    added.set_i(value);
  }
  return node.output(0);
}

OnnxGraph::Value OnnxGraph::columns(const Value& row, Columns named) {
  Shape which(named.count);
  std::iota(which.begin(), which.end(), named.first);
  return pick(row, which);
}

OnnxGraph::Value OnnxGraph::row_lengths(const Value& rows) {
  return op("Sqrt", {add(op("ReduceSum", {multiply(rows, rows), indices({1})}), scalar(1e-20F))});
}

OnnxGraph::Value OnnxGraph::frame_change(const Value& turn) {
  constexpr std::array<float, 9> kSigns{0, -1, 1, 1, 0, -1, -1, 1, 0};
  const Value angle = row_lengths(turn);
  const Value skew =
      reshape(multiply(pick(divide(turn, angle), {0, 2, 1, 2, 0, 0, 1, 0, 0}), constant(kSigns)), {3, 3});
  const Value half_sine = op("Sin", {multiply(angle, scalar(0.5F))});
  const Value versine = multiply(add(half_sine, half_sine), half_sine);
  return reshape(add(multiply(op("Sin", {angle}), skew), multiply(versine, op("MatMul", {skew, skew}))),
                 {9, 1});
}

OnnxGraph::Value OnnxGraph::cross(const Value& a, const Value& b) {
  return subtract(multiply(rows(a, {1, 2, 0}), rows(b, {2, 0, 1})),
                  multiply(rows(a, {2, 0, 1}), rows(b, {1, 2, 0})));
}

OnnxGraph::Value OnnxGraph::affine(const Value& row, const std::vector<float>& weights,
                                   const std::vector<float>& bias) {
  return op(
      "Gemm",
      {row, constant(weights, {std::ssize(bias), std::ssize(weights) / std::ssize(bias)}), constant(bias)},
      "transB", 1);
}

OnnxGraph::Value OnnxGraph::network(const NetworkData& data, const Value& inputs) {
  Value values = multiply(subtract(inputs, constant(data.input_center)), constant(data.input_gain));
  Value base =
      data.linear.empty() ? constant(data.output_center) : affine(values, data.linear, data.output_center);
  if (data.layers.empty()) return base;
  for (const LayerData& layer : data.layers) {
    Value next = affine(values, layer.weights, layer.bias);
    if (layer.swish) next = multiply(next, op("Sigmoid", {next}));
    values = layer.residual ? add(values, next) : next;
  }
  return add(base, multiply(values, constant(data.output_scale)));
}

std::string OnnxGraph::model_bytes() const {
  std::string bytes;
  if (!model_.SerializeToString(&bytes)) throw std::runtime_error("the model passes ONNX's limit of 2 GB");
  return bytes;
}

}  // namespace lissom
