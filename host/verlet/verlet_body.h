#pragma once

// The batch simulator's step, for the SIMD lanes and CUDA alike. It is Verlet's, in the driver's frame and in
// single precision:
//   inertia * change = masses * (the frame's pull) + step * forces - step * damping * velocity
//   velocity += change, position += step * velocity
// `inertia` is the masses plus a part that only the stiffest elements add. That slows their own ringing to
// what the step can follow, and leaves both equilibrium and the slow motion as they are.

#include "host/energy/colliders.h"
#include "host/energy/elements.h"
#include "host/math/mat3.h"

namespace lissom {

/// What the driver does over one substep. Alone, it would change a vertex's velocity u at x by
/// by_velocity u + by_position x + shift.
template <class T>
struct VerletFrame {
  Mat3<T> by_velocity;
  Mat3<T> by_position;
  Vec3<T> shift;
  Mat3<T> turn;  // from the frame that forces are found in, to the next
  T stiffness;   // multiplies the elastic forces
};

struct MatrixEntry {
  int column;
  float value;
};

/// Where each matrix's entries for one free vertex end. They begin where the last one's end.
struct FreeVertex {
  float mass;
  float pivot;      // 1 / D of inertia = L D L^T
  int damping_end;  // of step * damping
  int lower_end;    // of L, without its diagonal
  int upper_end;    // of L^T, likewise
};

/// A strand's edge, seen from one end. It resists stretching implicitly, along its current direction.
struct StrandEdge {
  int other = -1;       // the vertex at the far end, if there is an edge
  float stiffness = 0;  // times step^2
};

/// A free vertex of a strand, which is coupled to the next two alone.
struct StrandVertex {
  float inertia[3];        // with itself and those two
  StrandEdge held_before;  // only to an attached vertex
  StrandEdge after;
};

/// Free vertices come first, in the order that they are eliminated in. Masses are in units of their mean.
struct VerletBody {
  int substeps = 0;                // in each of the scene's steps
  double step = 0;                 // of a substep, s
  Vec3<double> center{0, 0, 0};    // positions are measured from here, where floats are finest
  std::vector<int> body_vertices;  // for each of these, the body's own
  Elements<float> elements;        // times step
  Colliders colliders;
  std::vector<FreeVertex> vertices;
  std::vector<MatrixEntry> damping, lower, upper;
  /// If there are any, they take the place of L and D.
  std::vector<StrandVertex> strand_vertices;
  std::vector<int> strand_ends;
};

/// The same without the elements, in the memory of whichever device reads it.
struct VerletView {
  float step;
  Vec3<float> center;
  int free_count, vertex_count, strand_count;
  ColliderView colliders;
  const FreeVertex* vertices;
  const MatrixEntry *damping, *lower, *upper;
  const StrandVertex* strand_vertices;
  const int* strand_ends;
};

/// `place` takes a vector, and returns where the device has its values.
template <class Place>
VerletView view_of(const VerletBody& body, const Place& place) {
  return {.step = static_cast<float>(body.step),
          .center = broadcast<float>(body.center),
          .free_count = static_cast<int>(body.vertices.size()),
          .vertex_count = static_cast<int>(body.body_vertices.size()),
          .strand_count = static_cast<int>(body.strand_ends.size()),
          .colliders = body.colliders.view(place),
          .vertices = place(body.vertices),
          .damping = place(body.damping),
          .lower = place(body.lower),
          .upper = place(body.upper),
          .strand_vertices = place(body.strand_vertices),
          .strand_ends = place(body.strand_ends)};
}

/// Values that a strand's vertex keeps between the two sweeps of its solve.
inline constexpr int kStrandScratch = 5;

/// One clip, or one in each lane. Each array has a value for every vertex.
template <class T>
struct VerletState {
  Vec3<T>* positions;
  Vec3<T>* velocities;
  Vec3<T>*
      changes;  // the gradient, then the right-hand side, and at last each free vertex's change of velocity
  Vec3<T>* scratch;  // kStrandScratch for each of strand_vertices

  /// In one block of state_values() values.
  static LISSOM_ELEMENT VerletState at(Vec3<T>* block, int vertices) {
    return {.positions = block,
            .velocities = block + vertices,
            .changes = block + 2 * vertices,
            .scratch = block + 3 * vertices};
  }
};

inline size_t state_values(const VerletBody& body) {
  return 3 * body.body_vertices.size() + kStrandScratch * body.strand_vertices.size();
}

}  // namespace lissom
