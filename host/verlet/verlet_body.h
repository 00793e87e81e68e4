#pragma once

// The batch simulator's step, for the SIMD lanes and CUDA alike. It is Verlet's, in the driver's frame and in
// single precision:
//   inertia * change = masses * (the frame's pull) + step * forces - step * damping * velocity
//   velocity += change, position += step * velocity
// `inertia` is the masses plus a part that only the stiffest elements add. That slows their own ringing to
// what the step can follow, and leaves both equilibrium and the slow motion as they are.

#include "host/energy/colliders.h"
#include "host/energy/elements.h"
#include "host/energy/rigging.h"
#include "host/math/mat3.h"

namespace lissom {

/// What the driver does over one substep. Alone, it would change a vertex's velocity u at x by
/// by_velocity u + by_position x + shift.
template <class T>
struct VerletFrame {
  Mat3<T> by_velocity;
  Mat3<T> by_position;
  Vec3<T> shift;
  Mat3<T> turn;  // from the frame that forces are found in, to the next; times `pace`
  T stiffness;   // multiplies the elastic forces
  T pace;        // the length of this substep, as a share of the body's
  T recall;      // times a vertex's settled position, adds to `shift`
  T progress;    // from the first skinning matrices to the last, as the substep begins
  T haste;       // the rate of that, 1/s
};

struct MatrixEntry {
  int column;
  float value;
};

/// Where each matrix's entries for one free vertex end. They begin where the last one's end.
struct FreeVertex {
  float mass;
  Vec3<float> settled;
  float pivot;      // 1 / D of inertia = L D L^T
  int damping_end;  // of step * damping
  int lower_end;    // of L, without its diagonal
  int upper_end;    // of L^T, likewise
};

struct StrandEnd {
  int vertex;
  float mobility;  // 1 / inertia, or 0 if it is attached
  float drag;      // the share of its velocity that the air takes in a substep
};

/// A strand's edges are in order, so each one's near end is the last one's far end.
struct StrandEdge {
  StrandEnd near, far;
  float compliance;  // 1 / the inertia between its ends
  float viscosity;   // times step and compliance
  float stiffness;   // times step^2
};

/// Free vertices come first, in the order that they are eliminated in. Masses are in units of their mean.
struct VerletBody {
  int substeps = 0;                // in each of the scene's steps
  double step = 0;                 // of a substep, s
  Vec3<double> center{0, 0, 0};    // positions are measured from here, where floats are finest
  std::vector<int> body_vertices;  // for each of these, the body's own
  Elements<float> elements;        // times step
  Colliders colliders;
  Rigging rigging;
  std::vector<FreeVertex> vertices;
  std::vector<MatrixEntry> damping, lower, upper;
  /// If there are any, they take the place of those three.
  std::vector<StrandEdge> strand_edges;
  std::vector<int> strand_ends;
};

/// m/s. No motion that the step resolves changes a velocity by this much in one substep.
inline constexpr float kWildestChange = 5;
inline constexpr float kWildestKick = 20;  // except a leg's, which may hit at a sprinter's speed

/// The same without the elements, in the memory of whichever device reads it.
struct VerletView {
  float step;
  float wildest_change;  // a clip that reaches it has blown up
  Vec3<float> center;
  int free_count, vertex_count, strand_count;
  ColliderView colliders;
  RigView rig;
  const FreeVertex* vertices;
  const MatrixEntry *damping, *lower, *upper;
  const StrandEdge* strand_edges;
  const int* strand_ends;
};

/// `place` takes a vector, and returns where the device has its values.
template <class Place>
VerletView view_of(const VerletBody& body, const Place& place) {
  return {.step = static_cast<float>(body.step),
          .wildest_change = body.rigging.pushes() ? kWildestKick : kWildestChange,
          .center = broadcast<float>(body.center),
          .free_count = static_cast<int>(body.vertices.size()),
          .vertex_count = static_cast<int>(body.body_vertices.size()),
          .strand_count = static_cast<int>(body.strand_ends.size()),
          .colliders = body.colliders.view(place),
          .rig = body.rigging.view(place),
          .vertices = place(body.vertices),
          .damping = place(body.damping),
          .lower = place(body.lower),
          .upper = place(body.upper),
          .strand_edges = place(body.strand_edges),
          .strand_ends = place(body.strand_ends)};
}

/// Values that a strand's edge keeps between the two sweeps of its solve.
inline constexpr int kStrandScratch = 3;

/// One clip, or one in each lane. Each array has a value for every vertex.
template <class T>
struct VerletState {
  Vec3<T>* positions;
  Vec3<T>* velocities;
  /// The gradient, then the right-hand side, and at last each free vertex's change of velocity.
  Vec3<T>* changes;
  /// The first skinning matrices, the change from there to the last, and then the substep's own.
  Vec3<T>* skinning;
  Vec3<T>* matrices;
  Vec3<T>* scratch;  // kStrandScratch for each of strand_edges, or else one for each free vertex

  /// In one block of state_values() values.
  static LISSOM_ELEMENT VerletState at(Vec3<T>* block, const VerletView& body) {
    const int vertices = body.vertex_count, matrices = body.rig.skinning_size();
    return {.positions = block,
            .velocities = block + vertices,
            .changes = block + 2 * vertices,
            .skinning = block + 3 * vertices,
            .matrices = block + 3 * vertices + 2 * matrices,
            .scratch = block + 3 * vertices + 3 * matrices};
  }
};

inline size_t state_values(const VerletBody& body) {
  return 3 * (body.body_vertices.size() + body.rigging.view().skinning_size()) +
         std::max(kStrandScratch * body.strand_edges.size(), body.vertices.size());
}

}  // namespace lissom
