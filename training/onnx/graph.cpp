#include "training/onnx/graph.h"

// The field numbers are those of onnx.proto.

namespace lissom {
namespace {

constexpr int kFloatTensor = 1;
constexpr int kInt64Tensor = 7;
constexpr int kIntAttribute = 2;

std::string varint(uint64_t value) {
  std::string bytes;
  for (; value >= 0x80; value >>= 7) bytes += static_cast<char>(value | 0x80);
  return bytes += static_cast<char>(value);
}

std::string number_field(int field, int64_t value) { return varint(field << 3) + varint(value); }

std::string bytes_field(int field, std::string_view bytes) {
  return (varint(field << 3 | 2) + varint(bytes.size())).append(bytes);
}

std::string value_info(const std::string& name, const OnnxGraph::Shape& shape) {
  std::string dimensions;
  for (const int64_t size : shape) dimensions += bytes_field(1, number_field(1, size));
  return bytes_field(1, name) +
         bytes_field(2, bytes_field(1, number_field(1, kFloatTensor) + bytes_field(2, dimensions)));
}

}  // namespace

std::string OnnxGraph::input(const std::string& name, const Shape& shape) {
  fields_ += bytes_field(11, value_info(name, shape));
  return name;
}

void OnnxGraph::output(const std::string& name, const std::string& value, const Shape& shape) {
  add_node("Identity", {value}, name, "");
  fields_ += bytes_field(12, value_info(name, shape));
}

std::string OnnxGraph::add_tensor(int type, const Shape& shape, std::span<const std::byte> data) {
  std::string name = fresh_name();
  std::string tensor;
  for (const int64_t size : shape) tensor += number_field(1, size);
  tensor += number_field(2, type) + bytes_field(8, name) +
            bytes_field(9, {reinterpret_cast<const char*>(data.data()), data.size()});
  fields_ += bytes_field(5, tensor);
  return name;
}

std::string OnnxGraph::constant(std::span<const float> values, Shape shape) {
  if (shape.empty()) shape.push_back(std::ssize(values));
  return add_tensor(kFloatTensor, shape, std::as_bytes(values));
}

std::string OnnxGraph::indices(const Shape& values) {
  return add_tensor(kInt64Tensor, {std::ssize(values)}, std::as_bytes(std::span(values)));
}

void OnnxGraph::add_node(const char* type, const std::vector<std::string>& inputs, const std::string& output,
                         const std::string& attribute) {
  std::string node;
  for (const std::string& name : inputs) node += bytes_field(1, name);
  fields_ += bytes_field(1, node + bytes_field(2, output) + bytes_field(4, type) + attribute);
}

std::string OnnxGraph::op(const char* type, const std::vector<std::string>& inputs, const char* attribute,
                          int64_t value) {
  std::string output = fresh_name();
  add_node(type, inputs, output,
           attribute == nullptr ? ""
                                : bytes_field(5, bytes_field(1, attribute) + number_field(3, value) +
                                                     number_field(20, kIntAttribute)));
  return output;
}

std::string OnnxGraph::model_bytes() const {
  constexpr int kIrVersion = 7;
  constexpr int kOpset = 13;
  return number_field(1, kIrVersion) + bytes_field(2, "Lissom") +
         bytes_field(7, fields_ + bytes_field(2, "step")) + bytes_field(8, number_field(2, kOpset));
}

}  // namespace lissom
