#include "host/mesh/scalar_type.h"

#include <bit>
#include <cstdint>
#include <map>

#include "deploy/io/text.h"

namespace lissom {

std::optional<ScalarType> ScalarType::named(std::string_view name) {
  static const std::map<std::string, size_t> kIntegerBytes{
      {"char", 1}, {"signed_char", 1}, {"int8", 1},      {"short", 2}, {"int16", 2},
      {"int", 4},  {"int32", 4},       {"vtkidtype", 4}, {"long", 8},  {"int64", 8}};
  std::string word = lower_case(name);
  if (word.starts_with("vtktype")) word.erase(0, 7);
  if (word == "float" || word == "float32") return kFloat32;
  if (word == "double" || word == "float64") return kFloat64;
  const bool is_unsigned = word.starts_with('u');
  if (is_unsigned) word.erase(0, word.starts_with("unsigned_") ? 9 : 1);
  const auto found = kIntegerBytes.find(word);
  if (found == kIntegerBytes.end()) return std::nullopt;
  return ScalarType{.kind = is_unsigned ? kUnsigned : kSigned, .bytes = found->second};
}

double ScalarType::decode(const char* data, bool big_endian) const {
  uint64_t bits = 0;
  for (size_t i = 0; i < bytes; ++i)
    bits = bits << 8 | static_cast<uint8_t>(data[big_endian ? i : bytes - 1 - i]);
  if (kind == kReal)
    return bytes == 4 ? std::bit_cast<float>(static_cast<uint32_t>(bits)) : std::bit_cast<double>(bits);
  if (kind == kUnsigned) return static_cast<double>(bits);
  const size_t unused = 64 - 8 * bytes;
  return static_cast<double>(static_cast<int64_t>(bits << unused) >> unused);
}

}  // namespace lissom
