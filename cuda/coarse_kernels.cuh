#pragma once

// Rollouts of a coarse body, each whole in one block with its state in shared memory. No two threads write
// one value, so results are deterministic. A Device is that of verlet_batch.cuh.

#include "cuda/block.cuh"
#include "host/energy/cell_stress.h"
#include "host/energy/coarse_batch.h"

namespace lissom::cuda {

using Axes = Vec3<float>;

/// A sum onto the few nodes is cut into as many parts, so that it occupies the block.
inline constexpr int kNodeSumParts = 4;
inline constexpr size_t kMaxLoads = 3 * kMaxCells + kMaxCoarseNodes;

/// Three rows, for x, y and z.
template <class Value>
struct AxisRows {
  __device__ Axes operator[](int column) const {
    return {values[column], values[width + column], values[2 * width + column]};
  }
  __device__ void set(int column, const Axes& axes) const {
    values[column] = axes.x;
    values[width + column] = axes.y;
    values[2 * width + column] = axes.z;
  }

  Value* values;
  int width;
};

/// The `index`th three.
template <class Value>
__device__ AxisRows<Value> axis_rows(Value* values, int width, int64_t index = 0) {
  return {.values = values + 3 * index * width, .width = width};
}

/// Of rows `first` to `end` in one column of a row-major matrix.
__device__ inline Axes column_sum(const Axes* factors, const float* matrix, int width, int column, int first,
                                  int end) {
  Axes sum{0, 0, 0};
  for (int row = first; row < end; ++row) sum = sum + matrix[row * width + column] * factors[row];
  return sum;
}

/// Calls use(node, sum) with `factors` times a matrix of `rows` x `nodes`.
template <class Use>
__device__ void sum_onto_nodes(const Axes* factors, const float* matrix, int rows, int nodes,
                               const Use& use) {
  __shared__ Axes parts[kNodeSumParts * kMaxCoarseNodes];
  each_in_block(kNodeSumParts * nodes, [&](int i) {
    const int part = i / nodes;
    parts[i] = column_sum(factors, matrix, nodes, i % nodes, rows * part / kNodeSumParts,
                          rows * (part + 1) / kNodeSumParts);
  });
  each_in_block(nodes, [&](int node) {
    Axes sum = parts[node];
    for (int part = 1; part < kNodeSumParts; ++part) sum = sum + parts[part * nodes + node];
    use(node, sum);
  });
}

template <class Edges>
__device__ CellEdges<float> edges_of_cell(const Edges& edges, int cell, int cells) {
  return {{edges[cell], edges[cells + cell], edges[2 * cells + cell]}};
}

__device__ inline CellLaws<float> laws_of_cell(const float* laws, int cell, int cells) {
  CellLaws<float> own;
  for (int law = 0; law < static_cast<int>(kCellLaws); ++law) own[law] = laws[law * cells + cell];
  return own;
}

/// One substep of the block's rollout.
struct CoarseSubstep {
  __device__ CoarseSubstep(const CoarseBatch& batch, int step, int substep)
      : drive(batch.drives[batch.rows[step * batch.rollouts + blockIdx.x]]),
        phase(substep == 0 ? 0 : 1),
        on_tape((int64_t{blockIdx.x} * batch.steps + step) * batch.substeps + substep) {}

  const CoarseDrive& drive;
  int phase;
  int64_t on_tape;
};

__device__ inline void take_substep(const CoarseBatch& batch, const CoarseSubstep& now, const Axes& shift,
                                    Axes* positions, Axes* moves) {
  __shared__ Axes loads[kMaxLoads];  // the edges, until their stresses replace them
  const int nodes = batch.nodes, cells = batch.cells, edges = 3 * cells;
  const auto kept_loads = axis_rows(batch.tape.loads, edges + nodes, now.on_tape);
  each_in_block(edges + nodes, [&](int i) {
    if (i < edges) {
      loads[i] = axis_rows(batch.edges + nodes * edges, edges)[i] +
                 column_sum(positions, batch.edges, edges, i, 0, nodes);
      axis_rows(batch.tape.edges, edges, now.on_tape).set(i, loads[i]);
    } else {
      kept_loads.set(i, loads[i] = moves[i - edges]);
      axis_rows(batch.tape.positions, nodes, now.on_tape).set(i - edges, positions[i - edges]);
    }
  });
  each_in_block(cells, [&](int cell) {
    const CellLaws<float> laws = laws_of_cell(batch.laws, cell, cells);
    const CellStress stress(edges_of_cell(loads, cell, cells), laws);
    LISSOM_UNROLL
    for (int j = 0; j < 3; ++j)
      kept_loads.set(j * cells + cell, loads[j * cells + cell] = now.drive.stiffness * stress.along(j));
  });
  sum_onto_nodes(loads, batch.response, edges + nodes, nodes, [&](int node, const Axes& force) {
    moves[node] =
        batch.inertia[3 * nodes + node] * shift + times(now.drive.turn, force) +
        times(now.drive.by_position[now.phase], positions[node] + axis_rows(batch.inertia, nodes)[node]) +
        times(now.drive.by_move[now.phase], moves[node]);
    positions[node] = positions[node] + moves[node];
  });
}

static __global__ void roll_out_coarse(CoarseBatch batch, const float* starts, float* latents) {
  __shared__ Axes positions[kMaxCoarseNodes], moves[kMaxCoarseNodes];
  const int nodes = batch.nodes;
  const int64_t rollout = blockIdx.x;
  each_in_block(nodes, [&](int node) {
    positions[node] = axis_rows(starts, nodes, 2 * rollout)[node];
    moves[node] = axis_rows(starts, nodes, 2 * rollout + 1)[node];
  });
  for (int step = 0; step < batch.steps; ++step) {
    Axes pull{0, 0, 0};
    for (int substep = 0; substep < batch.substeps; ++substep) {
      const CoarseSubstep now(batch, step, substep);
      pull = substep == 0 ? now.drive.pull : times(now.drive.turn, pull);
      take_substep(batch, now, substep == 0 ? pull + now.drive.jolt : pull, positions, moves);
    }
    const int64_t latent = int64_t{step} * batch.rollouts + rollout;
    each_in_block(nodes, [&](int node) {
      axis_rows(latents, nodes, 2 * latent).set(node, positions[node]);
      axis_rows(latents, nodes, 2 * latent + 1).set(node, moves[node]);
    });
  }
}

__device__ inline void pull_back_substep(const CoarseBatch& batch, const CoarseAdjoint& adjoint,
                                         const CoarseSubstep& now, Axes* by_positions, Axes* by_moves) {
  __shared__ Axes by_forces[kMaxCoarseNodes];
  __shared__ Axes by_edges[3 * kMaxCells];  // at first the gradient by their stresses
  const int nodes = batch.nodes, cells = batch.cells, edges = 3 * cells;
  each_in_block(nodes, [&](int node) {
    const Axes by_move = by_positions[node] + by_moves[node];
    by_forces[node] = transpose_times(now.drive.turn, by_move);
    axis_rows(adjoint.by_forces, nodes, now.on_tape).set(node, by_forces[node]);
    by_positions[node] = by_positions[node] + transpose_times(now.drive.by_position[now.phase], by_move);
    by_moves[node] = transpose_times(now.drive.by_move[now.phase], by_move);
  });
  each_in_block(edges + nodes, [&](int i) {
    const Axes by_load = column_sum(by_forces, adjoint.transposed_response, edges + nodes, i, 0, nodes);
    if (i < edges) {
      by_edges[i] = now.drive.stiffness * by_load;
    } else {
      by_moves[i - edges] = by_moves[i - edges] + by_load;
    }
  });
  each_in_block(cells, [&](int cell) {
    const auto kept = axis_rows(batch.tape.edges, edges, now.on_tape);
    float* sums = adjoint.by_laws + blockIdx.x * kCellLaws * cells;
    const CellLaws<float> laws = laws_of_cell(batch.laws, cell, cells);
    CellLaws<float> by_laws = laws_of_cell(sums, cell, cells);
    const CellEdges<float> own = CellStress(edges_of_cell(kept, cell, cells), laws)
                                     .pull_back(edges_of_cell(by_edges, cell, cells), by_laws);
    for (int law = 0; law < static_cast<int>(kCellLaws); ++law) sums[law * cells + cell] = by_laws[law];
    for (int j = 0; j < 3; ++j) kept.set(j * cells + cell, by_edges[j * cells + cell] = own[j]);
  });
  sum_onto_nodes(by_edges, adjoint.transposed_edges, edges, nodes,
                 [&](int node, const Axes& sum) { by_positions[node] = by_positions[node] + sum; });
}

template <class Values>
__device__ float sum_of_squares(const Values& values, int count) {
  float sum = 0;
  for (int i = 0; i < count; ++i) sum += dot(values[i], values[i]);
  return sum;
}

static __global__ void pull_back_coarse(CoarseBatch batch, CoarseAdjoint adjoint) {
  __shared__ Axes by_positions[kMaxCoarseNodes], by_moves[kMaxCoarseNodes];
  const int nodes = batch.nodes;
  each_in_block(nodes, [&](int node) { by_positions[node] = by_moves[node] = {0, 0, 0}; });
  float allowed = 0;
  for (int step = batch.steps - 1; step >= 0; --step) {
    const int64_t latent = int64_t{step} * batch.rollouts + blockIdx.x;
    const auto own_positions = axis_rows(adjoint.by_latents, nodes, 2 * latent),
               own_moves = axis_rows(adjoint.by_latents, nodes, 2 * latent + 1);
    each_in_block(nodes, [&](int node) {
      by_positions[node] = by_positions[node] + own_positions[node];
      by_moves[node] = by_moves[node] + own_moves[node];
    });
    // Every thread finds the same sizes, so all take the same branch.
    allowed +=
        kMostGradientGrowth * sqrtf(sum_of_squares(own_positions, nodes) + sum_of_squares(own_moves, nodes));
    const float size =
        fmaxf(sqrtf(sum_of_squares(by_positions, nodes)),
              sqrtf(sum_of_squares(by_moves, nodes)) / static_cast<float>(batch.steps * batch.substeps));
    __syncthreads();
    if (size > allowed) {
      each_in_block(nodes, [&](int node) {
        by_positions[node] = allowed / size * by_positions[node];
        by_moves[node] = allowed / size * by_moves[node];
      });
    }
    for (int substep = batch.substeps - 1; substep >= 0; --substep)
      pull_back_substep(batch, adjoint, CoarseSubstep(batch, step, substep), by_positions, by_moves);
  }
}

/// Gauss-Jordan, in one block. cuSOLVER does not promise that a graph can capture it.
static __global__ void invert_definite(double* matrix, int rows) {
  __shared__ double pivot_row[kMaxCoarseNodes], pivot_column[kMaxCoarseNodes];
  for (int pivot = 0; pivot < rows; ++pivot) {
    each_in_block(rows, [&](int i) {
      pivot_row[i] = (i == pivot ? 1 : matrix[pivot * rows + i]) / matrix[pivot * rows + pivot];
      pivot_column[i] = matrix[i * rows + pivot];
    });
    each_in_block(rows * rows, [&](int i) {
      const int row = i / rows, column = i % rows;
      matrix[i] = row == pivot ? pivot_row[column]
                               : (column == pivot ? 0 : matrix[i]) - pivot_column[row] * pivot_row[column];
    });
  }
}

/// `device()` gives the Device of each launch.
template <class Device, class Current>
CoarseKernels coarse_kernels(const Current& device) {
  const auto launch = [device](auto kernel, int blocks, auto... arguments) {
    if (blocks > 0) device().launch(kernel, dim3(blocks), dim3(Device::kClipThreads), arguments...);
  };
  return {.roll_out =
              [launch](const CoarseBatch& batch, const float* starts, float* latents) {
                launch(roll_out_coarse, batch.rollouts, batch, starts, latents);
              },
          .pull_back =
              [launch](const CoarseBatch& batch, const CoarseAdjoint& adjoint) {
                launch(pull_back_coarse, batch.rollouts, batch, adjoint);
              },
          .invert = [launch](double* matrix, int rows) { launch(invert_definite, 1, matrix, rows); }};
}

}  // namespace lissom::cuda
