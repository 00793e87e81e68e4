#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace lissom {

class FormatError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The file is sound, but a later release wrote it.
class VersionError : public FormatError {
 public:
  using FormatError::FormatError;
};

struct ArchiveKind {
  std::string_view magic;  // four bytes
  uint32_t version;        // the newest that this release reads and writes
  const char* name;
};

inline constexpr size_t kArchiveHeaderBytes = 20;

enum class Scalar : uint8_t { kFloat32 = 0, kFloat16 = 1, kUint32 = 2, kFloat64 = 3 };

/// Builds a versioned, checksummed set of named arrays: the container of every binary file Lissom stores.
class ArchiveWriter {
 public:
  void add(std::string_view name, std::span<const float> values);
  void add(std::string_view name, std::span<const double> values);
  void add(std::string_view name, std::span<const uint32_t> values);
  /// Rounds to half precision.
  void add_half(std::string_view name, std::span<const float> values);

  std::string finish(const ArchiveKind& kind) const;

 private:
  void add_record(std::string_view name, Scalar scalar, size_t count, const void* data);

  std::string records_;
};

/// Checks and indexes an archive. `bytes` must outlive the reader. Throws FormatError.
class ArchiveReader {
 public:
  ArchiveReader(std::string_view bytes, const ArchiveKind& kind);

  uint32_t version() const { return version_; }
  /// An absent array is empty. Floating-point values are checked to be finite.
  std::vector<float> floats(const std::string& name) const;
  std::vector<double> doubles(const std::string& name) const;
  std::vector<uint32_t> integers(const std::string& name) const;

 private:
  struct Record {
    Scalar scalar;
    std::string_view bytes;
  };
  template <class Value>
  std::vector<Value> values(const std::string& name, Scalar scalar) const;

  uint32_t version_ = 0;
  std::map<std::string, Record> records_;
};

uint32_t crc32(std::string_view bytes);

}  // namespace lissom
