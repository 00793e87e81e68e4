#pragma once

#include <memory>
#include <vector>

#include "host/energy/colliders.h"
#include "host/energy/elements.h"
#include "host/energy/rigging.h"
#include "host/nodes/lesson.h"

namespace lissom {

/// The values behind a NodeFrame and a NodeMesh.
struct NodeBody {
  int free_count = 0, arms = 1, substeps = 1;
  float slack = 0, fastest = 0, reach = 0;
  std::vector<int> link_starts, near_ends, neighbours, mates;
  std::vector<float> shares;
  Rigging rigging;  // the mesh's joints and capsules, and then the capsules that move with none
  std::vector<Plane> planes;
  ForceShape network;  // without its arrays
  std::vector<float> basis, centers, gains;

  struct {
    std::vector<DecodedVertex> vertices;
    std::vector<MatrixEntry> weights, damping, columns, smoothing;
    std::vector<Thread> threads;
    std::vector<int> column_starts, smoothing_starts;
    Elements<float> elements;
    float contact = 0;
    Rigging rigging;
    Colliders colliders;
  } mesh;

  // `place` takes a vector, and returns where the device has its values.
  template <class Place>
  NodeFrame frame(const Place& place) const {
    ForceShape placed = network;
    placed.basis = place(basis);
    placed.centers = place(centers);
    placed.gains = place(gains);
    return {.free_count = free_count,
            .count = static_cast<int>(near_ends.size()),
            .link_count = static_cast<int>(neighbours.size()),
            .arms = arms,
            .substeps = substeps,
            .cell_values = cell_law_values(arms),
            .link_values = link_law_values(arms),
            .slack = slack,
            .fastest = fastest,
            .reach = reach,
            .link_starts = place(link_starts),
            .near_ends = place(near_ends),
            .neighbours = place(neighbours),
            .mates = place(mates),
            .shares = place(shares),
            .rig = rigging.view(place),
            .plane_count = static_cast<int>(planes.size()),
            .planes = place(planes),
            .network = placed};
  }
  NodeFrame frame() const {
    return frame([](const auto& values) { return values.data(); });
  }
  template <class Place>
  NodeMesh mesh_view(const Place& place) const {
    return {.vertex_count = static_cast<int>(mesh.vertices.size()),
            .vertices = place(mesh.vertices),
            .weights = place(mesh.weights),
            .threads = place(mesh.threads),
            .damping = place(mesh.damping),
            .column_starts = place(mesh.column_starts),
            .columns = place(mesh.columns),
            .smoothing_starts = place(mesh.smoothing_starts),
            .smoothing = place(mesh.smoothing),
            .contact = mesh.contact,
            .rig = mesh.rigging.view(place),
            .colliders = mesh.colliders.view(place)};
  }
};

/// A NodeBody's lessons on one device, whose memory all pointers are in.
class NodeBackend {
 public:
  virtual ~NodeBackend() = default;

  /// The samples that share a row of results.
  virtual int group() const = 0;
  /// The scratch memory that run() needs.
  virtual size_t workspace_floats(const LessonSettings& settings, int samples) const = 0;
  /// On a GPU it neither allocates nor waits, so a graph can capture it.
  virtual void run(const LessonSettings& settings, const NodeReels& reels, const LessonBatch& batch,
                   float* workspace) const = 0;
};

/// A sample in each SIMD lane, and a group on each thread.
std::unique_ptr<NodeBackend> simd_node_backend(NodeBody body);

}  // namespace lissom
