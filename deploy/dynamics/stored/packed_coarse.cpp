#include "deploy/dynamics/stored/packed_coarse.h"

namespace lissom {
namespace {

/// Rows of `width` values, as rows of kMaxCoarseNodes.
Aligned<float> widened(const List<float>& rows, size_t width) {
  Aligned<float> result(rows.size() / width * kMaxCoarseNodes, 0.0F);
  for (size_t i = 0; i < rows.size(); ++i) result[i / width * kMaxCoarseNodes + i % width] = rows[i];
  return result;
}

}  // namespace

PackedCoarse::PackedCoarse(const CoarseData& data)
    : nodes_(data.nodes),
      substeps_(data.substeps),
      matrices_{.nodes = data.nodes,
                .cells = data.cells,
                .inertia = widened(data.inertia, data.nodes),
                .edges = padded(data.edges, data.edges.size()),
                .laws = padded(data.laws, data.laws.size()),
                .response = widened(data.response, data.nodes)} {}

void PackedCoarse::advance(const Kernels& kernels, const CoarseStep& step, const float* last,
                           float* next) const {
  CoarseState state{};
  for (size_t row = 0; row < state.size(); ++row)
    std::copy_n(last + row * nodes_, nodes_, state[row].begin());
  step.for_each_substep(substeps_, [&](const auto& by_position, const auto& by_move, const auto& shift) {
    kernels.coarse_substep(matrices_,
                           {.by_position = by_position.data(),
                            .by_move = by_move.data(),
                            .turn = step.turn.data(),
                            .shift = shift.data(),
                            .stiffness = step.stiffness},
                           state);
  });
  for (size_t row = 0; row < state.size(); ++row)
    std::copy_n(state[row].begin(), nodes_, next + row * nodes_);
}

float PackedCoarse::energy(const CoarseStep& step, const float* latent) const {
  const size_t cells = matrices_.cells, width = 3 * cells;
  std::array<std::array<float, 3 * kMaxCells>, 3> edges;  // by axis
  float pulled = 0;
  for (size_t axis = 0; axis < 3; ++axis) {
    std::copy_n(&matrices_.edges[(nodes_ + axis) * width], width, edges[axis].begin());
    for (size_t node = 0; node < nodes_; ++node) {
      const float place = *latent++;
      const float* weights = &matrices_.edges[node * width];
      for (size_t i = 0; i < width; ++i) edges[axis][i] += place * weights[i];
      pulled += step.pull[axis] * place * matrices_.inertia[3 * kMaxCoarseNodes + node];
    }
  }
  float elastic = 0;
  for (size_t cell = 0; cell < cells; ++cell) {
    const auto law = [&](size_t row) { return matrices_.laws[row * cells + cell]; };
    float volume = 0, lengths = 1;
    for (size_t j = 0; j < 3; ++j) {
      const size_t at = j * cells + cell, next = (j + 1) % 3 * cells + cell,
                   last = (j + 2) % 3 * cells + cell;
      const float squares =
          edges[0][at] * edges[0][at] + edges[1][at] * edges[1][at] + edges[2][at] * edges[2][at];
      const float soft = std::sqrt(squares + kSlackSquare);
      elastic += law(kEdgeStiffness + j) / 2 * squares - law(kEdgePull + j) * soft;
      volume += edges[0][at] * (edges[1][next] * edges[2][last] - edges[2][next] * edges[1][last]);
      lengths *= soft;
    }
    elastic -= law(kPressure) * volume / lengths;
  }
  return step.stiffness * elastic - pulled;
}

bool PackedCoarse::seems_caught(const CoarseStep& step, double seconds, double size, const float* latent,
                                const float* settled, bool thorough) const {
  constexpr double kNear = 0.03;  // sizes
  constexpr double kFast = 1;     // sizes a second
  constexpr double kLift =
      0.1;  // of the distance: a lesser excess of energy may be a fair second way to rest
  constexpr double kTimesKinetic = 4;
  double apart = 0, kinetic = 0;
  for (size_t i = 0; i < 3 * nodes_; ++i) {
    apart += (latent[i] - settled[i]) * (latent[i] - settled[i]);
    kinetic += latent[3 * nodes_ + i] * latent[3 * nodes_ + i] / 2;
  }
  apart = std::sqrt(apart);
  if (apart < kNear * size ||
      std::sqrt(2 * kinetic) * static_cast<double>(substeps_) > kFast * size * seconds)
    return false;
  const double weight = length(Triple{step.pull[0], step.pull[1], step.pull[2]});
  return !thorough ||
         energy(step, latent) - energy(step, settled) > kTimesKinetic * kinetic + kLift * weight * apart;
}

}  // namespace lissom
