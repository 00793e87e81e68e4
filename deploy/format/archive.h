#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <stdexcept>
#include <string_view>

#include "deploy/system/allocator.h"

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

  String finish(const ArchiveKind& kind) const;

 private:
  void add_record(std::string_view name, Scalar scalar, size_t count, const void* data);

  String records_;
};

/// Checks and indexes an archive. `bytes` must outlive the reader. Throws FormatError.
class ArchiveReader {
 public:
  ArchiveReader(std::string_view bytes, const ArchiveKind& kind);

  /// An absent array is empty. Floating-point values are checked to be finite.
  List<float> floats(std::string_view name) const;
  List<double> doubles(std::string_view name) const;
  List<uint32_t> integers(std::string_view name) const;

 private:
  struct Record {
    Scalar scalar;
    std::string_view bytes;
  };
  template <class Value>
  List<Value> values(std::string_view name, Scalar scalar) const;

  std::map<std::string_view, Record, std::less<>, Allocator<std::pair<const std::string_view, Record>>>
      records_;
};

uint32_t crc32(std::string_view bytes);

}  // namespace lissom
