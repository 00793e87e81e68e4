#pragma once

// The order of launches, written against a Device so that the tests can run it on a CPU. A Device has:
// - kMaxItemBlocks, along y. Each strides over the items and owns a row of partial energies.
// - Buffer<T>, memory that the kernels can read, built from a std::vector, and pointer(buffer).
// - sort_by_key(keys, buffer), which is stable.
// - launch(kernel, grid, block, arguments...).
// - gemm(...), as cublasSgemm with alpha = 1.

#include <algorithm>
#include <tuple>
#include <utility>

#include "cuda/colouring.h"
#include "cuda/kernels.cuh"

namespace lissom::cuda {

/// Chains are independent, because each hangs from a vertex that is not linked.
inline std::vector<Chain> find_chains(const std::vector<LinkTerms>& links) {
  std::vector<Chain> chains;
  for (int i = 0; i < static_cast<int>(links.size()); ++i) {
    if (i == 0 || links[i].parent != links[i - 1].vertex) chains.push_back({.first = i, .end = i});
    ++chains.back().end;
  }
  return chains;
}

template <class Device>
class Pipeline {
 public:
  explicit Pipeline(const ReducedBody& body)
      : size_(body.size),
        mean_(body.mean),
        basis_(body.basis),
        vertices_(body.vertices),
        links_(body.links),
        chains_(find_chains(body.links)),
        capsules_(body.colliders.capsules),
        planes_(body.colliders.planes),
        fields_(body.colliders.fields),
        samples_(body.colliders.samples),
        law_(body.colliders.law) {
    for_each_kind(body.elements, [&](const auto& list) { upload(list); });
  }

  size_t workspace_floats(int samples) const {
    return (3 * mean_.size() + 3 * links_.size() + kMaxItemBlocks) * samples;
  }

  void evaluate(const Device& device, const PotentialBatch& batch, float* workspace) const {
    const int samples = batch.samples;
    if (samples == 0) return;
    const int rows = count(mean_);
    const auto take = [&](int height) {
      return Field{std::exchange(workspace, workspace + static_cast<size_t>(height) * samples), samples};
    };
    const auto launch_blocks = [&](auto kernel, int most_blocks, int items, auto... arguments) {
      const int item_blocks = std::min((items + kBlockItems - 1) / kBlockItems, most_blocks);
      if (items == 0) return;
      device.launch(kernel, dim3((samples + kBlockSamples - 1) / kBlockSamples, item_blocks),
                    dim3(kBlockSamples, kBlockItems), items, arguments...);
    };
    const auto launch = [&](auto kernel, int items, auto... arguments) {
      launch_blocks(kernel, kMaxItemBlocks, items, arguments...);
    };
    const auto decode = [&](const float* coefficients, const Field& edges) {
      const Field shape = take(rows);
      launch(fill_rows, rows, Device::pointer(mean_), shape);
      device.gemm(true, false, samples, rows, size_, coefficients, size_, Device::pointer(basis_), size_, 1,
                  shape.values, samples);
      launch(chain_links, count(chains_), Device::pointer(chains_), Device::pointer(links_), shape, edges);
      return shape;
    };

    const Field edges = take(3 * count(links_));
    const Field positions = decode(batch.current, edges);
    const Field gradient = decode(batch.last, {});
    const Field before = decode(batch.before, {});
    const Field partials = take(kMaxItemBlocks);
    const Field total{batch.energy, samples};
    const auto* frames = reinterpret_cast<const StepFrame<float>*>(batch.frames);
    const float* zeros = nullptr;
    launch(fill_rows, kMaxItemBlocks, zeros, partials);
    launch(fill_rows, 1, zeros, total);
    launch(vertex_energies, count(vertices_), Device::pointer(vertices_), frames, positions, gradient, before,
           partials);
    if (count(capsules_) + count(planes_) + count(fields_) > 0) {
      const ColliderView colliders{law_,
                                   Device::pointer(capsules_),
                                   Device::pointer(planes_),
                                   Device::pointer(fields_),
                                   Device::pointer(samples_),
                                   count(capsules_),
                                   count(planes_),
                                   count(fields_)};
      launch(contact_energies, count(vertices_), Device::pointer(vertices_), colliders, positions, gradient,
             partials);
    }
    const auto launch_colours = [&](const auto& coloured) {
      using Element = typename std::decay_t<decltype(coloured)>::Kind;
      const Element* next = Device::pointer(coloured.elements);
      for (const int size : coloured.colour_sizes) {
        launch(element_energies<Element>, size, std::exchange(next, next + size), frames, positions, gradient,
               partials);
      }
    };
    std::apply([&](const auto&... kinds) { (launch_colours(kinds), ...); }, elements_);
    launch(turn_gradient, count(vertices_), frames, gradient);
    launch(pull_back_links, count(chains_), Device::pointer(chains_), Device::pointer(links_), edges,
           gradient, partials);
    launch_blocks(sum_rows, 1, kMaxItemBlocks, partials, total);
    device.gemm(false, true, size_, samples, rows, Device::pointer(basis_), size_, gradient.values, samples,
                0, batch.gradient, size_);
  }

  /// Public, because nvcc's launch stubs name it.
  template <class Element>
  struct Coloured {
    using Kind = Element;
    typename Device::template Buffer<Element> elements;  // sorted by colour
    std::vector<int> colour_sizes;
  };

 private:
  static constexpr int kMaxItemBlocks = Device::kMaxItemBlocks;

  template <class T>
  using Buffer = typename Device::template Buffer<T>;

  template <class Values>
  static int count(const Values& values) {
    return static_cast<int>(values.size());
  }

  template <class Element>
  void upload(const std::vector<Element>& list) {
    auto& coloured = std::get<Coloured<Element>>(elements_);
    const std::vector<int> colours = colour_elements(list, vertices_.size());
    coloured.elements = Buffer<Element>(list);
    Device::sort_by_key(colours, coloured.elements);
    for (const int colour : colours) {
      if (colour == count(coloured.colour_sizes)) coloured.colour_sizes.push_back(0);
      ++coloured.colour_sizes[colour];
    }
  }

  int size_;
  Buffer<float> mean_;
  Buffer<float> basis_;
  Buffer<VertexTerms> vertices_;
  Buffer<LinkTerms> links_;
  Buffer<Chain> chains_;
  Buffer<Capsule> capsules_;
  Buffer<Plane> planes_;
  Buffer<DistanceField> fields_;
  Buffer<float> samples_;
  ContactLaw law_;
  PerEnergy<Coloured, float> elements_;
};

}  // namespace lissom::cuda
