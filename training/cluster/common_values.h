#pragma once

#include <Eigen/Core>
#include <map>
#include <vector>

#include "training/cluster/ranks.h"

namespace lissom {

/// By name, as the bytes of their fields.
using StoredValues = std::map<std::string, std::string>;

/// What training derives from the takes and then builds on, such as a basis. Rounding can flip or mix its
/// vectors, and weights mean nothing in another basis. So rank 0 computes each value once, and the other
/// ranks and resumed runs get that very one.
class CommonValues {
 public:
  /// For a process on its own, which never resumes.
  CommonValues() = default;
  /// Both must outlive it. `stored` may be null.
  CommonValues(const Ranks& ranks, StoredValues* stored) : ranks_(&ranks), stored_(stored) {}

  /// Fills in `fields`, by `compute` if nothing else has them. They are numbers, Eigen matrices, or vectors
  /// of plain structs or of matrices. Every rank must call it. Throws std::runtime_error.
  template <class... Fields>
  void once(const std::string& name, const std::function<void()>& compute, Fields&... fields) const {
    const std::string bytes = obtain(name, [&] {
      compute();
      std::string packed;
      (pack(fields, packed), ...);
      return packed;
    });
    std::string_view left = bytes;
    (unpack(left, fields), ...);
  }

 private:
  std::string obtain(const std::string& name, const std::function<std::string()>& compute) const;
  /// Splits off the bytes of that many items.
  static std::string_view take(std::string_view& left, uint64_t count, size_t each);

  template <class Field>
  static void pack(const Field& field, std::string& bytes) {
    if constexpr (requires { field.rows(); }) {
      pack(static_cast<uint32_t>(field.rows()), bytes);
      pack(static_cast<uint32_t>(field.cols()), bytes);
      bytes.append(reinterpret_cast<const char*>(field.data()), field.size() * sizeof(*field.data()));
    } else if constexpr (requires { field.size(); }) {
      pack(static_cast<uint32_t>(field.size()), bytes);
      for (const auto& item : field) pack(item, bytes);
    } else {
      bytes.append(reinterpret_cast<const char*>(&field), sizeof field);
    }
  }

  template <class Field>
  static void unpack(std::string_view& left, Field& field) {
    uint32_t rows = 0, columns = 0;
    if constexpr (requires { field.rows(); }) {
      unpack(left, rows);
      unpack(left, columns);
      const std::string_view values = take(left, uint64_t{rows} * columns, sizeof(*field.data()));
      field.resize(rows, Field::ColsAtCompileTime == 1 ? 1 : columns);
      values.copy(reinterpret_cast<char*>(field.data()), field.size() * sizeof(*field.data()));
    } else if constexpr (requires { field.size(); }) {
      unpack(left, rows);
      for (field.clear(); field.size() < rows;) unpack(left, field.emplace_back());
    } else {
      take(left, 1, sizeof field).copy(reinterpret_cast<char*>(&field), sizeof field);
    }
  }

  const Ranks* ranks_ = nullptr;
  StoredValues* stored_ = nullptr;
};

/// Throws std::runtime_error on every rank unless all give the same hash of `what`.
void require_agreement(const Ranks& ranks, uint64_t hash, std::string_view what);

}  // namespace lissom
