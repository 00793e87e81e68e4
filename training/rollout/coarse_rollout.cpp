#include "training/rollout/coarse_rollout.h"

#include <Eigen/Core>
#include <bit>

#include "host/base/parallel.h"
#include "host/energy/coarse_batch.h"

namespace lissom {
namespace {

constexpr int kRolloutsInAGroup = 8;

/// From rows `row` to `row + 2`.
LISSOM_ELEMENT Vec3<Pack> axes_at(const Rows& rows, int row, int pack) {
  return {rows.packed(row)[pack], rows.packed(row + 1)[pack], rows.packed(row + 2)[pack]};
}
LISSOM_ELEMENT void set_axes(Rows& rows, int row, int pack, const Vec3<Pack>& value) {
  rows.packed(row)[pack] = value.x;
  rows.packed(row + 1)[pack] = value.y;
  rows.packed(row + 2)[pack] = value.z;
}
LISSOM_ELEMENT CellEdges<Pack> cell_at(const Rows& rows, int row, int pack, int packs) {
  return {{axes_at(rows, row, pack), axes_at(rows, row, packs + pack), axes_at(rows, row, 2 * packs + pack)}};
}

LISSOM_ELEMENT Vec3<Pack> product(const Mat3<float>& m, const Vec3<Pack>& v) {
  const auto row = [&](const Vec3<float>& r) -> Pack { return r.x * v.x + r.y * v.y + r.z * v.z; };
  return {row(m.rows[0]), row(m.rows[1]), row(m.rows[2])};
}
LISSOM_ELEMENT Vec3<Pack> transposed_product(const Mat3<float>& m, const Vec3<Pack>& v) {
  return v.x * broadcast<Pack>(m.rows[0]) + v.y * broadcast<Pack>(m.rows[1]) +
         v.z * broadcast<Pack>(m.rows[2]);
}

LeftFactor columns_of(const Rows& matrix, int first, int count) {
  return {.values = matrix[first],
          .rows = matrix.width(),
          .depth = count,
          .by_row = 1,
          .by_column = matrix.stride()};
}

auto row_values(Rows& rows, int first, int count) {
  return Eigen::VectorXf::Map(rows[first], Eigen::Index{count} * rows.stride());
}

}  // namespace

CoarseRollout::CoarseRollout(const CoarseData& body, int steps, int rollouts)
    : nodes_(static_cast<int>(body.nodes)),
      cells_(static_cast<int>(body.cells)),
      substeps_(static_cast<int>(body.substeps)),
      steps_(steps),
      rollouts_(rollouts),
      inertia_(4, nodes_),
      edges_(nodes_ + 3, 3 * cells_),
      transposed_edges_(3 * cells_, nodes_),
      response_(3 * cells_ + nodes_, nodes_),
      transposed_response_(nodes_, 3 * cells_ + nodes_),
      laws_(cells_ / kPackLanes) {
  inertia_.assign(body.inertia.data());
  const int substeps = steps * substeps_;
  for (int first = 0; first < rollouts; first += kRolloutsInAGroup) {
    const int count = std::min(kRolloutsInAGroup, rollouts - first);
    const Rows history(3 * count * (substeps + 1), nodes_), of_nodes(3 * count, nodes_),
        loads(3 * count, 3 * cells_ + nodes_);
    groups_.push_back({.first = first,
                       .count = count,
                       .drives = std::vector<Drive>(static_cast<size_t>(count) * substeps),
                       .positions = history,
                       .moves = history,
                       .edges = {3 * count * substeps, 3 * cells_},
                       .loads = loads,
                       .forces = of_nodes,
                       .by_loads = loads,
                       .by_positions = of_nodes,
                       .by_moves = of_nodes,
                       .edge_gradient = edges_,
                       .response_gradient = response_,
                       .law_gradient = laws_});
  }
}

void CoarseRollout::load_cells(Group& group, int substep) const {
  const int first = substep * group.rows(), packs = cells_ / kPackLanes;
  for (int n = 0; n < group.count; ++n) {
    const Pack stiffness = group.drives[substep * group.count + n].stiffness;
    for (int pack = 0; pack < packs; ++pack) {
      const CellStress stress(cell_at(group.edges, first + 3 * n, pack, packs), laws_[pack]);
      for (int j = 0; j < 3; ++j) set_axes(group.loads, 3 * n, j * packs + pack, stiffness * stress.along(j));
    }
  }
  for (int row = 0; row < group.rows(); ++row)
    std::copy_n(group.moves.packed(first + row), group.moves.packs(), group.loads.packed(row) + 3 * packs);
}

void CoarseRollout::take_substep(Group& group, int substep) const {
  const int rows = group.rows(), first = substep * rows;
  for (int row = 0; row < rows; row += 3)
    std::copy_n(edges_.packed(nodes_), 3 * edges_.packs(), group.edges.packed(first + row));
  add_product(rows_of(group.positions, first, rows), edges_.packed(0), edges_.packs(),
              group.edges.packed(first));
  load_cells(group, substep);
  group.forces.clear(0, rows);
  add_product(rows_of(group.loads, 0, rows), response_.packed(0), response_.packs(), group.forces.packed(0));
  for (int n = 0, row = first; n < group.count; ++n, row += 3) {
    const Drive& drive = group.drives[substep * group.count + n];
    for (int pack = 0; pack < inertia_.packs(); ++pack) {
      const Vec3<Pack> position = axes_at(group.positions, row, pack);
      const Vec3<Pack> move = inertia_.packed(3)[pack] * broadcast<Pack>(drive.shift) +
                              product(drive.turn, axes_at(group.forces, 3 * n, pack)) +
                              product(drive.by_position, position + axes_at(inertia_, 0, pack)) +
                              product(drive.by_move, axes_at(group.moves, row, pack));
      set_axes(group.moves, row + rows, pack, move);
      set_axes(group.positions, row + rows, pack, position + move);
    }
  }
}

void CoarseRollout::pull_back_moves(Group& group, int substep) const {
  for (int n = 0; n < group.count; ++n) {
    const Drive& drive = group.drives[substep * group.count + n];
    for (int pack = 0; pack < inertia_.packs(); ++pack) {
      const Vec3<Pack> by_position = axes_at(group.by_positions, 3 * n, pack);
      const Vec3<Pack> by_move = by_position + axes_at(group.by_moves, 3 * n, pack);
      set_axes(group.forces, 3 * n, pack, transposed_product(drive.turn, by_move));
      set_axes(group.by_positions, 3 * n, pack, by_position + transposed_product(drive.by_position, by_move));
      set_axes(group.by_moves, 3 * n, pack, transposed_product(drive.by_move, by_move));
    }
  }
}

void CoarseRollout::pull_back_cells(Group& group, int substep) const {
  const int first = substep * group.rows(), packs = cells_ / kPackLanes;
  for (int n = 0, row = 0; n < group.count; ++n, row += 3) {
    const Pack stiffness = group.drives[substep * group.count + n].stiffness;
    for (int pack = 0; pack < packs; ++pack) {
      const CellStress stress(cell_at(group.edges, first + row, pack, packs), laws_[pack]);
      CellEdges<Pack> by_stress = cell_at(group.by_loads, row, pack, packs);
      for (Vec3<Pack>& along : by_stress.values) along = stiffness * along;
      const CellEdges<Pack> by_edges = stress.pull_back(by_stress, group.law_gradient[pack]);
      for (int j = 0; j < 3; ++j) {
        const int at = j * packs + pack;
        set_axes(group.loads, row, at, stiffness * stress.along(j));
        set_axes(group.edges, first + row, at, by_edges[j]);
        set_axes(group.edge_gradient, nodes_, at, axes_at(group.edge_gradient, nodes_, at) + by_edges[j]);
      }
    }
    for (int pack = 0; pack < inertia_.packs(); ++pack) {
      set_axes(group.loads, row, 3 * packs + pack, axes_at(group.moves, first + row, pack));
      set_axes(group.by_moves, row, pack,
               axes_at(group.by_moves, row, pack) + axes_at(group.by_loads, row, 3 * packs + pack));
    }
  }
}

void CoarseRollout::pull_back_substep(Group& group, int substep) const {
  const int rows = group.rows(), first = substep * rows;
  pull_back_moves(group, substep);
  group.by_loads.clear(0, rows);
  add_product(rows_of(group.forces, 0, rows), transposed_response_.packed(0), transposed_response_.packs(),
              group.by_loads.packed(0));
  pull_back_cells(group, substep);
  add_product(columns_of(group.loads, 0, rows), group.forces.packed(0), response_.packs(),
              group.response_gradient.packed(0));
  add_product(columns_of(group.positions, first, rows), group.edges.packed(first), edges_.packs(),
              group.edge_gradient.packed(0));
  add_product(rows_of(group.edges, first, rows), transposed_edges_.packed(0), transposed_edges_.packs(),
              group.by_positions.packed(0));
}

void CoarseRollout::add_step_gradient(Group& group, int step, const float* by_latents,
                                      std::span<float> allowed) const {
  const auto substeps = static_cast<float>(steps_ * substeps_);
  for (int n = 0; n < group.count; ++n) {
    const auto own =
        Eigen::MatrixXf::Map(by_latents + 6 * nodes_ * (step * rollouts_ + group.first + n), nodes_, 6);
    for (int axis = 0; axis < 3; ++axis) {
      Eigen::VectorXf::Map(group.by_positions[3 * n + axis], nodes_) += own.col(axis);
      Eigen::VectorXf::Map(group.by_moves[3 * n + axis], nodes_) += own.col(3 + axis);
    }
    allowed[n] += kMostGradientGrowth * own.norm();
    auto by_positions = row_values(group.by_positions, 3 * n, 3),
         by_moves = row_values(group.by_moves, 3 * n, 3);
    const float size = std::max(by_positions.norm(), by_moves.norm() / substeps);
    if (size <= allowed[n]) continue;
    by_positions *= allowed[n] / size;
    by_moves *= allowed[n] / size;
  }
}

void CoarseRollout::forward(std::span<const float* const> weights, const float* starts,
                            const CoarseStep* drives, const int64_t* rows, float* latents) {
  edges_.assign(weights[0]);
  transposed_edges_.assign_transposed(weights[0]);
  for (size_t pack = 0; pack < laws_.size(); ++pack) {
    for (size_t law = 0; law < kCellLaws; ++law)
      laws_[pack][law].copy_from(weights[1] + law * cells_ + pack * kPackLanes,
                                 std::experimental::element_aligned);
  }
  response_.assign(weights[2]);
  transposed_response_.assign_transposed(weights[2]);
  parallel_for(groups_.size(), [&](size_t i) {
    Group& group = groups_[i];
    const auto each_row = [&](int substep, const auto& visit) {
      for (int row = 0; row < group.rows(); ++row) {
        const int at = nodes_ * (6 * (group.first + row / 3) + row % 3);
        visit(group.positions[substep * group.rows() + row], at);
        visit(group.moves[substep * group.rows() + row], at + 3 * nodes_);
      }
    };
    each_row(0, [&](float* own, int at) { std::copy_n(starts + at, nodes_, own); });
    for (int step = 0, substep = 0; step < steps_; ++step) {
      for (int n = 0; n < group.count; ++n) {
        const CoarseStep& drive = drives[rows[step * rollouts_ + group.first + n]];
        int at = substep * group.count + n;
        drive.for_each_substep(substeps_,
                               [&](const auto& by_position, const auto& by_move, const auto& shift) {
                                 group.drives[std::exchange(at, at + group.count)] = {
                                     .by_position = std::bit_cast<Mat3<float>>(by_position),
                                     .by_move = std::bit_cast<Mat3<float>>(by_move),
                                     .turn = std::bit_cast<Mat3<float>>(drive.turn),
                                     .shift = std::bit_cast<Vec3<float>>(shift),
                                     .stiffness = drive.stiffness};
                               });
      }
      while (substep < (step + 1) * substeps_) take_substep(group, substep++);
      each_row(substep, [&](const float* own, int at) {
        std::copy_n(own, nodes_, latents + 6 * nodes_ * step * rollouts_ + at);
      });
    }
  });
}

void CoarseRollout::backward(const float* by_latents, std::span<float* const> gradients) {
  parallel_for(groups_.size(), [&](size_t i) {
    Group& group = groups_[i];
    group.by_positions.clear(0, group.rows());
    group.by_moves.clear(0, group.rows());
    group.edge_gradient.clear(0, nodes_ + 3);
    group.response_gradient.clear(0, 3 * cells_ + nodes_);
    for (CellLaws<Pack>& laws : group.law_gradient) std::ranges::fill(laws.values, Pack(0.0F));
    std::array<float, kRolloutsInAGroup> allowed{};
    for (int step = steps_ - 1; step >= 0; --step) {
      add_step_gradient(group, step, by_latents, allowed);
      for (int substep = (step + 1) * substeps_; substep-- > step * substeps_;)
        pull_back_substep(group, substep);
    }
  });
  Group& sum = groups_.front();
  for (Group& group : std::span(groups_).subspan(1)) {
    row_values(sum.edge_gradient, 0, nodes_ + 3) += row_values(group.edge_gradient, 0, nodes_ + 3);
    row_values(sum.response_gradient, 0, 3 * cells_ + nodes_) +=
        row_values(group.response_gradient, 0, 3 * cells_ + nodes_);
  }
  sum.edge_gradient.copy_to(gradients[0]);
  sum.response_gradient.copy_to(gradients[2]);
  for (size_t pack = 0; pack < laws_.size(); ++pack) {
    for (size_t law = 0; law < kCellLaws; ++law) {
      Pack total = 0.0F;
      for (const Group& group : groups_) total += group.law_gradient[pack][law];
      total.copy_to(gradients[1] + law * cells_ + pack * kPackLanes, std::experimental::element_aligned);
    }
  }
}

}  // namespace lissom
