#pragma once

// A body's elements for one block. A barrier costs about as much as an element, and colours would need
// dozens. So elements write to slots of their own, which the vertices gather.

#include "cuda/sliced_matrix.cuh"

namespace lissom::cuda {

/// The forces on corner i of element e have the slot first_slot + i * count + e.
template <class Element>
struct ElementList {
  const Element* elements;
  int count;
  int first_slot;

  /// Returns this thread's part of the energy.
  __device__ float write_forces(const Vec3<float>* positions, Vec3<float>* slots) const {
    float energy = 0;
    for (int e = static_cast<int>(threadIdx.x); e < count; e += static_cast<int>(blockDim.x)) {
      const Element& element = elements[e];
      Vec3<float> sums[Element::kVertices]{};
      const auto add = [&](int corner, const Vec3<float>& value) {
        LISSOM_UNROLL
        for (int i = 0; i < Element::kVertices; ++i) {  // registers cannot be indexed
          const float share = i == corner ? 1 : 0;
          if (Element::kSite == Site::kCluster || i == corner) sums[i] = sums[i] + share * value;
        }
      };
      energy += add_gradient<float>(element, [&](int i) { return positions[element.vertices[i]]; }, add);
      LISSOM_UNROLL
      for (int i = 0; i < Element::kVertices; ++i) slots[first_slot + i * count + e] = sums[i];
    }
    return energy;
  }
};

template <class Tuple>
struct ElementLists;

/// Unlike a tuple, a kernel can take and unpack this.
template <class... Kind>
struct ElementLists<std::tuple<Kind...>> : Kind... {
  template <class Visit>
  __device__ void for_each(const Visit& visit) const {
    (visit(static_cast<const Kind&>(*this)), ...);
  }
};

class GatheredElements {
 public:
  GatheredElements() = default;
  /// Only the first `vertices` get a gradient. `place` takes a vector, and returns where the device has its
  /// values.
  template <class Place>
  GatheredElements(const Elements<float>& elements, int vertices, const Place& place) {
    SparseRows slots(vertices);
    for_each_kind(elements, [&]<class Element>(const std::vector<Element>& list) {
      static_cast<ElementList<Element>&>(kinds_) = {
          .elements = place(list), .count = static_cast<int>(list.size()), .first_slot = slot_count_};
      for (int corner = 0; corner < Element::kVertices; ++corner) {
        for (const Element& element : list) {
          const MatrixEntry slot{.column = slot_count_++, .value = 1};
          if (element.vertices[corner] < vertices) slots[element.vertices[corner]].push_back(slot);
        }
      }
    });
    gathering_ = {slots, place};
  }

  LISSOM_ELEMENT size_t slot_count() const { return slot_count_; }

  /// Returns this thread's part of the energy. Every thread of the block must call it.
  __device__ float find_gradient(const Vec3<float>* positions, Vec3<float>* slots,
                                 Vec3<float>* gradient) const {
    float energy = 0;
    kinds_.for_each([&](const auto& kind) { energy += kind.write_forces(positions, slots); });
    __syncthreads();
    gathering_.times(slots, [&](int v, const Vec3<float>& sum) { gradient[v] = sum; });
    return energy;
  }

 private:
  ElementLists<PerEnergy<ElementList, float>> kinds_{};
  SlicedMatrix gathering_;
  int slot_count_ = 0;
};

}  // namespace lissom::cuda
