#include "training/potential/reduced_inertia.h"

#include <Eigen/Core>

namespace lissom {
namespace {

int term_count(int size) { return 9 * (size + 2) + 3; }

/// Column-major, size x term_count(size).
std::vector<double> mass_moments(const ReducedBody& body) {
  const Eigen::Index vertices = std::ssize(body.vertices);
  const int width = body.size + 2;
  Eigen::VectorXd masses(vertices);
  std::array<Eigen::MatrixXd, 3> axes;
  axes.fill(Eigen::MatrixXd(vertices, width));
  for (Eigen::Index v = 0; v < vertices; ++v) {
    const auto [x, y, z] = body.vertices[v].anchor;
    masses[v] = body.vertices[v].mass;
    for (int axis = 0; axis < 3; ++axis) {
      const Eigen::Index row = 3 * v + axis;
      axes[axis](v, 0) = body.mean[row];
      for (int i = 0; i < body.size; ++i) axes[axis](v, i + 1) = body.basis[row * body.size + i];
      axes[axis](v, width - 1) = std::array{x, y, z}[axis];
    }
  }
  std::vector<double> values(static_cast<size_t>(body.size) * term_count(body.size));
  auto moments = Eigen::MatrixXd::Map(values.data(), body.size, term_count(body.size));
  for (int row = 0; row < 3; ++row) {
    const Eigen::MatrixXd weighted = axes[row].middleCols(1, body.size).transpose() * masses.asDiagonal();
    for (int column = 0; column < 3; ++column)
      moments.middleCols((3 * row + column) * width, width).noalias() = weighted * axes[column];
    moments.col(9 * width + row) = weighted.rowwise().sum();
  }
  return values;
}

const Pack& entry(const Mat3<Pack>& matrix, int row, int column) {
  return reinterpret_cast<const Pack*>(&matrix)[3 * row + column];
}

}  // namespace

void TileStep::load(const PotentialBatch& batch, int size, int first) {
  current.load(batch.current, size, first, batch.samples, 1);
  last.load(batch.last, size, first, batch.samples, 1);
  before.load(batch.before, size, first, batch.samples, 1);
  frames.load(batch.frames, kStepFrameValues, first, batch.samples);
  energy.resize(1);
  gradient.resize(size + 1);
  for (int p = 0; p < kTilePacks; ++p) {
    *current.pack(p) = *last.pack(p) = *before.pack(p) = 1.0F;
    *energy.pack(p) = 0.0F;
    std::fill_n(gradient.pack(p), size + 1, Pack(0.0F));
  }
}

void TileStep::store(const PotentialBatch& batch, int size, int first) const {
  gradient.store(batch.gradient, size, first, batch.samples, 1);
  energy.store(batch.energy, 1, first, batch.samples);
}

ReducedInertia::ReducedInertia(const ReducedBody& body) : ReducedInertia(body.size, mass_moments(body)) {}

ReducedInertia::ReducedInertia(int size, const std::vector<double>& moments)
    : size_(size),
      moments_(size, term_count(size), [&](int i, int j) { return moments[j * size + i]; }),
      gram_(size, size, [&](int i, int j) {
        double trace = 0;
        for (const int diagonal : {0, 4, 8}) trace += moments[(diagonal * (size + 2) + 1 + j) * size + i];
        return trace;
      }) {}

void ReducedInertia::add(TileStep& step) const {
  // With d = q - 2 q1 + q2, the energy is d . (gram d / 2 - pull), where `pull` comes from the driver's
  // motion.
  thread_local Tile terms, change, pull, resistance;
  terms.resize(term_count(size_));
  for (Tile* tile : {&change, &pull, &resistance}) tile->resize(size_);
  for (int p = 0; p < kTilePacks; ++p) {
    const StepFrame<Pack>& frame = step.frame(p);
    const Pack* last = step.last.pack(p);
    const Pack* before = step.before.pack(p);
    Pack* term = terms.pack(p);
    for (int k = 0; k < 9; ++k) {
      const auto in_shape_axes = [&](const Mat3<Pack>& matrix) {
        Pack sum = 0.0F;
        for (int i = 0; i < 3; ++i) sum += entry(frame.current, i, k / 3) * entry(matrix, i, k % 3);
        return sum;
      };
      const float identity = k % 4 == 0 ? 1 : 0;
      const Pack to_last = in_shape_axes(frame.last) - 2 * identity;
      const Pack to_before = in_shape_axes(frame.before) + identity;
      for (int i = 0; i <= size_; ++i) *term++ = to_last * last[i] + to_before * before[i];
      *term++ = in_shape_axes(frame.anchor) - entry(frame.current, k % 3, k / 3);
    }
    *reinterpret_cast<Vec3<Pack>*>(term) = transpose_times(frame.current, frame.shift);
    for (int i = 1; i <= size_; ++i)
      change.pack(p)[i - 1] = step.current.pack(p)[i] - 2.0F * last[i] + before[i];
  }
  moments_.multiply(terms, pull);
  gram_.multiply(change, resistance);
  for (int p = 0; p < kTilePacks; ++p) {
    for (int i = 0; i < size_; ++i) {
      step.gradient.pack(p)[i + 1] += resistance.pack(p)[i] - pull.pack(p)[i];
      *step.energy.pack(p) += change.pack(p)[i] * (0.5F * resistance.pack(p)[i] - pull.pack(p)[i]);
    }
  }
}

}  // namespace lissom
