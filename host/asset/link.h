#pragma once

namespace lissom {

/// A strand edge whose length is restored after decoding.
struct Link {
  int vertex;
  int parent;
  float length;  // m
};

/// Stands in for a length of zero, which a model file does not allow.
inline constexpr float kShortestLink = 1e-9F;

}  // namespace lissom
