// Read with TokenReader rather than tinyobjloader, which turns a malformed coordinate into 0 without a word.

#include <fmt/format.h>

#include <algorithm>

#include "deploy/io/input_error.h"
#include "deploy/io/text.h"
#include "host/mesh/readers.h"
#include "host/mesh/token_reader.h"

namespace lissom {
namespace {

using Polyline = std::vector<int>;

std::vector<int> read_indices(TokenReader& reader, size_t vertices, size_t fewest) {
  std::vector<int> indices;
  const auto count = static_cast<double>(vertices);
  while (reader.line_has_more()) {
    const std::string_view token = reader.next();
    const double index = parse_number(token.substr(0, token.find('/'))).value_or(0);
    if (index == 0 || index != std::floor(index) || std::abs(index) > count) {
      reader.fail(fmt::format("{} is not one of the {} vertices so far", excerpt(token), vertices));
    }
    indices.push_back(static_cast<int>(index < 0 ? count + index : index - 1));
  }
  if (indices.size() < fewest) reader.fail(fmt::format("this element needs at least {} vertices", fewest));
  return indices;
}

/// Joins polylines that share ends, as exporters write one record per segment. A strand's root is the end
/// that the file's lines mention first.
std::vector<Polyline> join_strands(const std::filesystem::path& path, const std::vector<Polyline>& lines,
                                   size_t vertices) {
  std::vector<std::vector<int>> neighbours(vertices);
  for (const Polyline& line : lines) {
    for (size_t i = 1; i < line.size(); ++i) {
      neighbours[line[i - 1]].push_back(line[i]);
      neighbours[line[i]].push_back(line[i - 1]);
    }
  }
  const auto branch = std::ranges::find_if(neighbours, [](const auto& list) { return list.size() > 2; });
  if (branch != neighbours.end()) {
    throw InputError(path, fmt::format("lines branch at vertex {}; a branching rod network is not supported",
                                       branch - neighbours.begin() + 1));
  }
  std::vector<Polyline> strands;
  const auto walk_from = [&](int vertex) {
    Polyline& strand = strands.emplace_back(1, vertex);
    while (!neighbours[vertex].empty()) {
      const int next = neighbours[vertex].front();
      neighbours[vertex].erase(neighbours[vertex].begin());
      neighbours[next].erase(std::ranges::find(neighbours[next], vertex));
      strand.push_back(vertex = next);
    }
  };
  for (const size_t degree : {1, 2}) {  // open strands, then closed loops, which end on their first vertex
    for (const Polyline& line : lines) {
      for (const int end : {line.front(), line.back()}) {
        if (neighbours[end].size() == degree) walk_from(end);
      }
    }
  }
  return strands;
}

}  // namespace

Mesh read_obj(const std::filesystem::path& path) {
  Mesh mesh;
  TokenReader reader(path);
  std::vector<Eigen::Vector3d> points;
  std::vector<Polyline> lines;
  for (std::string word = lower_case(reader.next()); !word.empty(); word = lower_case(reader.next())) {
    if (word == "v") {
      if (points.size() == kMaxVertices) reader.fail("more than the limit of 5,000,000 vertices");
      points.push_back(reader.point());
    } else if (word == "f") {
      const std::vector<int> corners = read_indices(reader, points.size(), 3);
      for (size_t i = 2; i < corners.size(); ++i)
        mesh.triangles.push_back({corners[0], corners[i - 1], corners[i]});
    } else if (word == "l") {
      lines.push_back(read_indices(reader, points.size(), 2));
    }
    reader.skip_line();
  }
  mesh.positions.resize(3, std::ssize(points));
  std::copy(points.begin(), points.end(), mesh.positions.colwise().begin());
  mesh.strands = join_strands(path, lines, points.size());
  return mesh;
}

}  // namespace lissom
