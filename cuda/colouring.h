#pragma once

#include <algorithm>
#include <vector>

namespace lissom::cuda {

/// Greedy colouring: elements of one colour share no vertex.
template <class Element>
std::vector<int> colour_elements(const std::vector<Element>& elements, size_t vertices) {
  std::vector<std::vector<int>> used(vertices);
  std::vector<int> colours;
  for (const Element& element : elements) {
    int colour = 0;
    const auto taken = [&](int vertex) {
      return std::count(used[vertex].begin(), used[vertex].end(), colour) > 0;
    };
    while (std::any_of(element.vertices, element.vertices + Element::kVertices, taken)) ++colour;
    for (const int vertex : element.vertices) used[vertex].push_back(colour);
    colours.push_back(colour);
  }
  return colours;
}

}  // namespace lissom::cuda
