#include "host/mesh/fbx_record.h"

#include <fmt/format.h>
#include <zlib.h>

#include <optional>

#include "deploy/io/input_error.h"
#include "host/mesh/scalar_type.h"

namespace lissom {
namespace {

std::optional<ScalarType> fbx_scalar(char code) {
  switch (code) {
    case 'B':
    case 'C':
    case 'Z':
      return ScalarType{.kind = ScalarType::kUnsigned, .bytes = 1};
    case 'Y':
      return ScalarType{.kind = ScalarType::kSigned, .bytes = 2};
    case 'I':
      return kInt32;
    case 'L':
      return ScalarType{.kind = ScalarType::kSigned, .bytes = 8};
    case 'F':
      return kFloat32;
    case 'D':
      return kFloat64;
    default:
      return std::nullopt;
  }
}

class BinaryFbxParser {
 public:
  BinaryFbxParser(const std::filesystem::path& path, std::string_view bytes) : path_(path), bytes_(bytes) {}

  FbxRecord parse() {
    constexpr size_t kSignature = 22;
    take(kSignature);
    big_endian_ = whole(1) != 0;
    offset_bytes_ = whole(4) >= 7500 ? 8 : 4;
    FbxRecord root;
    read_children(root, bytes_.size(), 0);
    return root;
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(path_, fmt::format("cannot be read as FBX: {} at byte {}", cause, at_));
  }

  std::string_view take(uint64_t count) {
    if (count > bytes_.size() - at_) fail("it is cut short");
    at_ += count;
    return bytes_.substr(at_ - count, count);
  }

  /// An object's number needs all of its 64 bits, which a double would lose.
  uint64_t whole(size_t size) {
    const std::string_view data = take(size);
    uint64_t value = 0;
    for (size_t i = 0; i < size; ++i)
      value = value << 8 | static_cast<uint8_t>(data[big_endian_ ? i : size - 1 - i]);
    return value;
  }

  void read_children(FbxRecord& parent, uint64_t parent_end, int depth) {
    if (depth > kDeepestFbxRecord) fail("its records nest more than 64 deep");
    while (at_ < parent_end) {
      const uint64_t end = whole(offset_bytes_), values = whole(offset_bytes_);
      whole(offset_bytes_);  // the values' bytes
      const std::string_view name = take(whole(1));
      if (end == 0) return;
      if (end > parent_end) fail(depth == 0 ? "it is cut short" : "a record reaches past its parent");
      FbxRecord& record = parent.children.emplace_back();
      record.name = name;
      for (uint64_t i = 0; i < values; ++i) read_value(record);
      read_children(record, end, depth + 1);
      if (at_ > end) fail("a record is longer than it says");
      at_ = end;
    }
  }

  void read_value(FbxRecord& record) {
    const char code = take(1)[0];
    const bool is_array = code >= 'a' && code <= 'z';
    const std::optional<ScalarType> type = fbx_scalar(is_array ? static_cast<char>(code - 'a' + 'A') : code);
    if (code == 'S' || code == 'R') {
      record.values.emplace_back(std::string(take(whole(4))));
    } else if (!type) {
      fail("a value has an unknown type");
    } else if (is_array) {
      record.array = read_array(*type);
    } else if (code == 'L') {
      record.values.emplace_back(static_cast<int64_t>(whole(8)));
    } else if (const double value = type->decode(&take(type->bytes).front(), big_endian_);
               type->kind == ScalarType::kReal) {
      record.values.emplace_back(value);
    } else {
      record.values.emplace_back(static_cast<int64_t>(value));
    }
  }

  std::vector<double> read_array(const ScalarType& type) {
    constexpr uint64_t kBestCompression = 1032;  // of deflate
    constexpr uint64_t kMostNumbers = 500'000'000;
    const uint64_t count = whole(4), encoding = whole(4), size = count * type.bytes;
    std::string_view data = take(whole(4));
    numbers_ += count;
    if (numbers_ > kMostNumbers) fail("its arrays pass the limit of 500,000,000 numbers");
    std::string inflated;
    if (encoding == 1 && size > 0 && size <= kBestCompression * data.size()) {
      inflated.resize(size);
      uLongf length = size;
      if (uncompress(reinterpret_cast<Bytef*>(inflated.data()), &length,
                     reinterpret_cast<const Bytef*>(data.data()), data.size()) != Z_OK)
        fail("a compressed array is damaged");
      data = std::string_view(inflated).substr(0, length);
    }
    if (encoding > 1 || data.size() < size) fail("an array is shorter than it says");
    std::vector<double> values(count);
    for (size_t i = 0; i < count; ++i) values[i] = type.decode(&data[i * type.bytes], big_endian_);
    return values;
  }

  const std::filesystem::path& path_;
  std::string_view bytes_;
  size_t at_ = 0;
  size_t offset_bytes_ = 4;
  bool big_endian_ = false;
  uint64_t numbers_ = 0;
};

}  // namespace

FbxRecord parse_binary_fbx(const std::filesystem::path& path, std::string_view bytes) {
  return BinaryFbxParser(path, bytes).parse();
}

}  // namespace lissom
