#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "deploy/system/allocator.h"

namespace lissom {

/// Vertex v is the three floats from v * stride on.
template <class Float>
struct Strided {
  Float* values;
  size_t stride = 3;

  Float* operator[](size_t vertex) const { return values + vertex * stride; }
};

/// Of a triangle's corners, seen from outside in right-handed axes. A mirror reverses it.
enum class Winding : uint8_t { kCounterclockwise, kClockwise };

/// Area-weighted vertex normals. The copies of a vertex along a seam share one, unless the seam is a crease.
class SurfaceNormals {
 public:
  struct Seam {
    uint32_t vertex;
    uint32_t leader;  // whose normal it shares
  };

  SurfaceNormals() = default;
  /// `twins` gives, for each vertex, the lowest one that it is a copy of, or itself. Creases are judged at
  /// `rest`.
  SurfaceNormals(List<uint32_t> triangles, std::span<const uint32_t> twins, Strided<const float> rest);

  /// Unit length, or zero for a vertex on no triangle. Allocates nothing.
  void write(Strided<const float> positions, Strided<float> normals,
             Winding winding = Winding::kCounterclockwise) const;
  const List<uint32_t>& triangles() const { return triangles_; }
  const List<Seam>& seams() const { return seams_; }

 private:
  size_t vertices_ = 0;
  List<uint32_t> triangles_;
  List<Seam> seams_;
};

}  // namespace lissom
