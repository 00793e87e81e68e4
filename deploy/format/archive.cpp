#include "deploy/format/archive.h"

#include <array>
#include <cstring>

#include "deploy/format/half.h"
#include "deploy/format/lfs_pointer.h"

namespace lissom {
namespace {

static_assert(std::endian::native == std::endian::little, "archives are little-endian");

constexpr std::array<size_t, 4> kScalarBytes{4, 2, 4, 8};

template <class Value>
void put(String& bytes, Value value) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

std::string_view take(std::string_view& bytes, uint64_t count, size_t each = 1) {
  if (count > bytes.size() / each) throw FormatError("is cut short");
  const std::string_view taken = bytes.substr(0, count * each);
  bytes.remove_prefix(taken.size());
  return taken;
}

template <class Value>
Value take(std::string_view& bytes) {
  Value value{};
  take(bytes, sizeof value).copy(reinterpret_cast<char*>(&value), sizeof value);
  return value;
}

template <class Value>
List<Value> finite(List<Value> values, std::string_view name) {
  if (!std::ranges::all_of(values, [](Value value) { return std::isfinite(value); })) {
    throw FormatError("holds a value in '" + std::string(name) + "' that is not finite");
  }
  return values;
}

}  // namespace

uint32_t crc32(std::string_view bytes) {
  static constexpr std::array<uint32_t, 256> kTable = [] {
    std::array<uint32_t, 256> table{};
    for (uint32_t i = 0; i < table.size(); ++i) {
      table[i] = i;
      for (int bit = 0; bit < 8; ++bit) table[i] = table[i] >> 1 ^ (table[i] & 1) * 0xEDB88320;
    }
    return table;
  }();
  uint32_t crc = ~0U;
  for (const char byte : bytes) crc = kTable[(crc ^ static_cast<uint8_t>(byte)) & 0xFF] ^ crc >> 8;
  return ~crc;
}

void ArchiveWriter::add_record(std::string_view name, Scalar scalar, size_t count, const void* data) {
  if (count == 0) return;
  put(records_, static_cast<uint8_t>(name.size()));
  records_ += name;
  put(records_, scalar);
  put(records_, uint64_t{count});
  records_.append(static_cast<const char*>(data), count * kScalarBytes[static_cast<size_t>(scalar)]);
}

void ArchiveWriter::add(std::string_view name, std::span<const float> values) {
  add_record(name, Scalar::kFloat32, values.size(), values.data());
}

void ArchiveWriter::add(std::string_view name, std::span<const double> values) {
  add_record(name, Scalar::kFloat64, values.size(), values.data());
}

void ArchiveWriter::add(std::string_view name, std::span<const uint32_t> values) {
  add_record(name, Scalar::kUint32, values.size(), values.data());
}

void ArchiveWriter::add_half(std::string_view name, std::span<const float> values) {
  List<uint16_t> halves(values.size());
  std::ranges::transform(values, halves.begin(), to_half);
  add_record(name, Scalar::kFloat16, halves.size(), halves.data());
}

String ArchiveWriter::finish(const ArchiveKind& kind) const {
  String bytes(kind.magic);
  put(bytes, kind.version);
  put(bytes, uint64_t{records_.size()});
  put(bytes, crc32(records_));
  return bytes += records_;
}

ArchiveReader::ArchiveReader(std::string_view bytes, const ArchiveKind& kind) {
  if (is_lfs_pointer(bytes)) throw FormatError(kLfsPointerCause);
  if (!bytes.starts_with(kind.magic)) throw FormatError(std::string("is not a Lissom ") + kind.name);
  take(bytes, kind.magic.size());
  const auto version = take<uint32_t>(bytes);
  if (version == 0) throw FormatError("is damaged: its format version is 0");
  if (version > kind.version) {
    throw VersionError("has format version " + std::to_string(version) + ", but this release reads up to " +
                       std::to_string(kind.version) + "; update Lissom");
  }
  const auto size = take<uint64_t>(bytes);
  const auto checksum = take<uint32_t>(bytes);
  if (size != bytes.size())
    throw FormatError(size > bytes.size() ? "is cut short" : "has bytes after its end");
  if (checksum != crc32(bytes)) throw FormatError("is damaged: its checksum does not match");
  while (!bytes.empty()) {
    const std::string_view name = take(bytes, take<uint8_t>(bytes));
    const auto scalar = take<uint8_t>(bytes);
    if (scalar >= kScalarBytes.size()) throw FormatError("holds an array of an unknown type");
    const auto count = take<uint64_t>(bytes);
    records_[name] = {.scalar = static_cast<Scalar>(scalar),
                      .bytes = take(bytes, count, kScalarBytes[scalar])};
  }
}

template <class Value>
List<Value> ArchiveReader::values(std::string_view name, Scalar scalar) const {
  const auto found = records_.find(name);
  if (found == records_.end() || found->second.bytes.empty()) return {};
  if (found->second.scalar != scalar)
    throw FormatError("holds '" + std::string(name) + "' with the wrong type");
  List<Value> result(found->second.bytes.size() / sizeof(Value));
  std::memcpy(result.data(), found->second.bytes.data(), found->second.bytes.size());
  return result;
}

List<float> ArchiveReader::floats(std::string_view name) const {
  const auto found = records_.find(name);
  if (found == records_.end() || found->second.scalar != Scalar::kFloat16) {
    return finite(values<float>(name, Scalar::kFloat32), name);
  }
  const List<uint16_t> halves = values<uint16_t>(name, Scalar::kFloat16);
  List<float> result(halves.size());
  std::ranges::transform(halves, result.begin(), from_half);
  return finite(std::move(result), name);
}

List<double> ArchiveReader::doubles(std::string_view name) const {
  return finite(values<double>(name, Scalar::kFloat64), name);
}

List<uint32_t> ArchiveReader::integers(std::string_view name) const {
  return values<uint32_t>(name, Scalar::kUint32);
}

}  // namespace lissom
