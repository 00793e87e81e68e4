#pragma once

// Every kernel runs one sample along x and one item (vertex, element or strand) along y. Arrays are
// sample-minor, so a warp reads consecutive floats of one item. No two threads write one value and there are
// no atomics, so results are deterministic.

#include "host/energy/reduced_body.h"

namespace lissom::cuda {

inline constexpr int kBlockSamples = 32;
inline constexpr int kBlockItems = 8;  // a power of two

/// A point per vertex and sample.
struct Field {
  float* values;
  int samples;

  __device__ float& at(int row, int sample) const {
    return values[static_cast<size_t>(row) * samples + sample];
  }
  __device__ Vec3<float> load(int vertex, int sample) const {
    return {at(3 * vertex, sample), at(3 * vertex + 1, sample), at(3 * vertex + 2, sample)};
  }
  __device__ void store(int vertex, int sample, const Vec3<float>& point) const {
    at(3 * vertex, sample) = point.x;
    at(3 * vertex + 1, sample) = point.y;
    at(3 * vertex + 2, sample) = point.z;
  }
};

/// Links `first` to `end`, each the parent of the next.
struct Chain {
  int first;
  int end;
};

/// Calls work(item, sample) for this thread's share.
template <class Work>
__device__ void for_each_item(int items, int samples, const Work& work) {
  const int sample = static_cast<int>(blockIdx.x * kBlockSamples + threadIdx.x);
  if (sample >= samples) return;
  const int stride = static_cast<int>(gridDim.y * kBlockItems);
  for (int item = static_cast<int>(blockIdx.y * kBlockItems + threadIdx.y); item < items; item += stride)
    work(item, sample);
}

/// Adds the sum over the block's items into its row of `partials`. Every thread of the block must call it.
__device__ inline void add_block_energy(float energy, const Field& partials) {
  __shared__ float sums[kBlockItems][kBlockSamples];
  sums[threadIdx.y][threadIdx.x] = energy;
  for (unsigned half = kBlockItems / 2; half > 0; half /= 2) {
    __syncthreads();
    if (threadIdx.y < half) sums[threadIdx.y][threadIdx.x] += sums[threadIdx.y + half][threadIdx.x];
  }
  const int sample = static_cast<int>(blockIdx.x * kBlockSamples + threadIdx.x);
  if (threadIdx.y == 0 && sample < partials.samples)
    partials.at(static_cast<int>(blockIdx.y), sample) += sums[0][threadIdx.x];
}

/// Sets each row to its own value, or without `values` to zero.
static __global__ void fill_rows(int rows, const float* values, Field field) {
  for_each_item(rows, field.samples,
                [&](int row, int sample) { field.at(row, sample) = values != nullptr ? values[row] : 0; });
}

/// Turns linked vertices' edges into points, in place. `edges`, if it has values, keeps the edges.
static __global__ void chain_links(int count, const Chain* chains, const LinkTerms* links, Field shape,
                                   Field edges) {
  for_each_item(count, shape.samples, [&](int item, int sample) {
    Vec3<float> point = shape.load(links[chains[item].first].parent, sample);
    for (int i = chains[item].first; i < chains[item].end; ++i) {
      const Vec3<float> edge = shape.load(links[i].vertex, sample);
      if (edges.values != nullptr) edges.store(i, sample, edge);
      point = point + restored_edge(links[i], edge);
      shape.store(links[i].vertex, sample, point);
    }
  });
}

/// Inertia, gravity and the boundary penalty. Overwrites `shape` with positions, and `last` with the
/// gradient.
static __global__ void vertex_energies(int count, const VertexTerms* vertices, const StepFrame<float>* frames,
                                       Field shape, Field last, Field before, Field partials) {
  float sum = 0;
  for_each_item(count, shape.samples, [&](int vertex, int sample) {
    const Vec3<float> x = place(vertices[vertex], frames[sample], shape.load(vertex, sample));
    Vec3<float> gradient;
    sum += vertex_energy(vertices[vertex], frames[sample], x, last.load(vertex, sample),
                         before.load(vertex, sample), gradient);
    shape.store(vertex, sample, x);
    last.store(vertex, sample, gradient);
  });
  add_block_energy(sum, partials);
}

static __global__ void contact_energies(int count, const VertexTerms* vertices, ColliderView colliders,
                                        Field positions, Field gradient, Field partials) {
  float sum = 0;
  for_each_item(count, positions.samples, [&](int vertex, int sample) {
    Vec3<float> total = gradient.load(vertex, sample);
    sum += contact_energy(colliders, vertices[vertex].contact, positions.load(vertex, sample), total);
    gradient.store(vertex, sample, total);
  });
  add_block_energy(sum, partials);
}

/// The elements must share no vertex.
template <class Element>
__global__ void element_energies(int count, const Element* elements, const StepFrame<float>* frames,
                                 Field positions, Field gradient, Field partials) {
  float sum = 0;
  for_each_item(count, positions.samples, [&](int item, int sample) {
    const Element& element = elements[item];
    const float stiffness = frames[sample].stiffness;
    const auto place = [&](int i) { return positions.load(element.vertices[i], sample); };
    const auto add = [&](int i, const Vec3<float>& value) {
      const int vertex = element.vertices[i];
      gradient.store(vertex, sample, gradient.load(vertex, sample) + stiffness * value);
    };
    sum += stiffness * add_gradient<float>(element, place, add);
  });
  add_block_energy(sum, partials);
}

/// From the driver's frame back to the axes of the decoded shape.
static __global__ void turn_gradient(int count, const StepFrame<float>* frames, Field gradient) {
  for_each_item(count, gradient.samples, [&](int vertex, int sample) {
    gradient.store(vertex, sample, transpose_times(frames[sample].current, gradient.load(vertex, sample)));
  });
}

/// The reverse of chain_links, for the gradient. No two chains start at one vertex.
static __global__ void pull_back_links(int count, const Chain* chains, const LinkTerms* links, Field edges,
                                       Field gradient, Field partials) {
  float sum = 0;
  for_each_item(count, gradient.samples, [&](int item, int sample) {
    Vec3<float> beyond{0, 0, 0};
    for (int i = chains[item].end - 1; i >= chains[item].first; --i) {
      beyond = beyond + gradient.load(links[i].vertex, sample);
      Vec3<float> by_edge = beyond;
      sum += pull_back_link(links[i], edges.load(i, sample), by_edge);
      gradient.store(links[i].vertex, sample, by_edge);
    }
    const int start = links[chains[item].first].parent;
    gradient.store(start, sample, gradient.load(start, sample) + beyond);
  });
  add_block_energy(sum, partials);
}

/// Sums the rows of `partials` into the one row of `total`, which starts at zero. Launch it with one block
/// along y.
static __global__ void sum_rows(int rows, Field partials, Field total) {
  float sum = 0;
  for_each_item(rows, partials.samples, [&](int row, int sample) { sum += partials.at(row, sample); });
  add_block_energy(sum, total);
}

}  // namespace lissom::cuda
