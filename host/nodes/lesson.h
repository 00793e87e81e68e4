#pragma once

// What the node model's fused kernels take, as plain pointers into one device's memory.

#include <cstdint>

#include "host/energy/rig_terms.h"
#include "host/nodes/substep.h"
#include "host/verlet/verlet_body.h"

namespace lissom {

/// What the driver and the controls do in one step: a CoarseStep.
template <class T>
struct NodeDrive {
  Mat3<T> by_position[2], by_move[2];  // of the first substep, and of the others
  Mat3<T> turn;
  Vec3<T> jolt, pull;
  T stiffness;
};
inline constexpr int kNodeDriveValues = sizeof(NodeDrive<float>) / sizeof(float);

/// The constants of force_network.h. Each layer's weights are row-major, with a row for each input and then
/// one of biases.
struct ForceShape {
  static constexpr int kLayers = 3;
  int latent = 0;  // 0 without a network
  int features = 0, hidden = 0;
  float strongest = 0;  // m a substep^2, along each axis
  /// Its force fades as the squared length of its inputs goes from this to twice as much.
  float familiar = 0;
  const float* basis = nullptr;                      // row-major: the free nodes' coordinates x latent
  const float *centers = nullptr, *gains = nullptr;  // for each input

  /// Of that layer's inputs.
  LISSOM_ELEMENT int width(int layer) const {
    if (layer == 0) return 2 * latent + features;
    return layer == kLayers ? latent : hidden;
  }
  LISSOM_ELEMENT int values_at(int layer) const { return layer == 0 ? 0 : width(0) + (layer - 1) * hidden; }
  LISSOM_ELEMENT int values() const { return values_at(kLayers) + latent; }
  LISSOM_ELEMENT int weights_at(int layer) const {
    int count = 0;
    for (int i = 0; i < layer; ++i) count += (width(i) + 1) * width(i + 1);
    return count;
  }
};

/// All of a node model that training leaves alone.
struct NodeFrame {
  int free_count, count, link_count, arms, substeps;
  int cell_values, link_values;  // of one law
  float slack, fastest, reach;
  const int *link_starts, *near_ends;
  const int *neighbours, *mates;  // for each link: the node that it leads to, and the link that comes back
  const float* shares;            // of the free nodes' mass
  RigView rig;                    // of the nodes, with every capsule
  int plane_count;
  const Plane* planes;
  ForceShape network;

  /// The laws are one array: those of the nodes, of their cells and of the links, and the network's weights.
  LISSOM_ELEMENT int cell_laws_at() const { return count * kNodeLawValues; }
  LISSOM_ELEMENT int link_laws_at() const { return cell_laws_at() + count * cell_values; }
  LISSOM_ELEMENT int weights_at() const { return link_laws_at() + link_count * link_values; }
  LISSOM_ELEMENT int law_count() const { return weights_at() + network.weights_at(ForceShape::kLayers); }
};

/// Clips, cut into reels of one length. A row is a frame, and every `spacing` rows is a slot.
struct NodeReels {
  int length, spacing;
  const float* drives;    // a NodeDrive of the step that arrives at it, and then its skinning matrices
  const float* targets;   // the free nodes' places in a take; null for motion that is not simulated
  const float* features;  // the driver's inputs to the network, if there is one
  float* states;          // for each slot, the places and then the moves that the model reached there
};

/// A stretch of cloth or of a strand, which buckles more finely than the nodes can show.
struct Thread {
  int vertex;  // at its other end
  float rest, stiffness;
  float buckling;  // m: a longer compression pushes no harder
};

/// Each of its rows begins where the last vertex's ends.
struct DecodedVertex {
  float mass;      // as a share; 0 if it is attached, and so only skinned
  float firmness;  // a bound on its row of the Hessian at rest
  Vec3<float> offset;
  int weights_end, threads_end, damping_end;
};

/// The mesh that the potential decodes from the nodes. Its energies are times h^2 / total mass.
struct NodeMesh {
  int vertex_count;
  const DecodedVertex* vertices;
  const MatrixEntry* weights;  // of the nodes
  const Thread* threads;
  const MatrixEntry* damping;
  const int* column_starts;    // for each free node, and then their end
  const MatrixEntry* columns;  // the same weights, by node
  const int* smoothing_starts;
  const MatrixEntry* smoothing;  // of the free nodes' gradient
  float contact;                 // times a vertex's mass, the weight of its contact energy
  RigView rig;
  ColliderView colliders;
};

enum class Lesson : uint8_t {
  kPlay,       // fills in the states of a reel
  kFollow,     // the distance of a short rollout from the takes
  kPotential,  // the incremental potential of one substep
};

struct LessonSettings {
  Lesson kind;
  int frames = 1;  // of a rollout
  /// kPlay: the share of its distance from the take that the state is drawn back by in each frame.
  float nudge = 0;
  // kFollow. Errors of the move in a frame, and of its RMS, count as distances times these.
  float move_weight = 0, speed_weight = 0;
  float floor = 0;  // m; the distance counts by its square below this
  // kPotential: rounds in which the vertices slip from their decoded places, against a spring of that gain.
  int relaxations = 0;
  float slip_gain = 0;
  float longest_slip = 1;  // m in a round
};

struct LessonBatch {
  int samples;
  const int64_t* slots;  // where each begins
  const float* laws;
  /// For each group of samples that a back end takes together: the gradient of their summed loss by the laws,
  /// and then that loss.
  float* results;
};

}  // namespace lissom
