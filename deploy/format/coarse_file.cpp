#include "deploy/format/model_sections.h"

namespace lissom {

void write_coarse_body(const CoarseData& coarse, ArchiveWriter& writer) {
  writer.add("coarse", std::array{static_cast<uint32_t>(coarse.nodes), static_cast<uint32_t>(coarse.cells),
                                  static_cast<uint32_t>(coarse.substeps)});
  writer.add("coarse.inertia", coarse.inertia);
  writer.add("coarse.edges", coarse.edges);
  writer.add("coarse.laws", coarse.laws);
  writer.add("coarse.response", coarse.response);
}

CoarseData read_coarse_body(const ArchiveReader& reader) {
  const List<uint32_t> sizes = reader.integers("coarse");
  if (sizes.empty()) return {};
  require(sizes.size() == 3 && sizes[0] > 0, "coarse body");
  return {.nodes = sizes[0],
          .cells = sizes[1],
          .substeps = sizes[2],
          .inertia = reader.floats("coarse.inertia"),
          .edges = reader.floats("coarse.edges"),
          .laws = reader.floats("coarse.laws"),
          .response = reader.floats("coarse.response")};
}

void check_coarse_body(const ModelData& model) {
  const auto& [nodes, cells, substeps, inertia, edges, laws, response] = model.coarse;
  require(model.order == 2 && model.strands.count == 0 && model.skeleton.empty() && model.moments.empty() &&
              model.integrator.outputs() == 0,
          "coarse body");
  require(nodes <= kMaxCoarseNodes && model.latent() == 6 * nodes, "latent size");
  require(cells > 0 && cells <= kMaxCells && cells % kCellMultiple == 0, "cell count");
  require(substeps > 0 && static_cast<double>(substeps) <= kMostSubstepsASecond * model.step, "substeps");
  require(inertia.size() == 4 * nodes && edges.size() == (nodes + 3) * 3 * cells &&
              laws.size() == kCellLaws * cells && response.size() == (3 * cells + nodes) * nodes,
          "cells");
  require(!model.driver_range.low.empty() && !model.latent_range.low.empty(), "range size");
}

}  // namespace lissom
