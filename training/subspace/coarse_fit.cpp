#include "training/subspace/coarse_fit.h"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include "host/base/parallel.h"
#include "host/body/damping.h"
#include "host/math/random.h"
#include "training/subspace/pca.h"

namespace lissom {
namespace {

/// Three columns for each of the chosen frames, which are evenly spaced.
Frames axes_of_some_frames(const Takes& takes, const Eigen::VectorXf& mean) {
  constexpr size_t kMostFrames = 3000;
  const size_t stride = (frame_count(takes) + kMostFrames - 1) / kMostFrames;
  Frames axes(mean.size() / 3, 3 * ((frame_count(takes) + stride - 1) / stride));
  size_t index = 0;
  for (const Take& take : takes) {
    for (const auto& frame : take.frames.colwise()) {
      if (index % stride == 0)
        axes.middleCols<3>(static_cast<Eigen::Index>(3 * index / stride)) =
            (frame - mean).reshaped(3, axes.rows()).transpose();
      ++index;
    }
  }
  return axes;
}

/// A row for each tet: its volume, and the slopes of `fields` along each rest axis in turn.
std::pair<Eigen::VectorXf, RowMatrix> slopes_in_tets(const Body& body, const RowMatrix& fields) {
  Eigen::VectorXf volumes(body.rest.tets.size());
  RowMatrix slopes(volumes.size(), 3 * fields.cols());
  for (Eigen::Index i = 0; i < volumes.size(); ++i) {
    const std::array<int, 4>& tet = body.rest.tets[i];
    Eigen::Matrix3d spans;
    RowMatrix rises(3, fields.cols());
    for (int corner = 1; corner < 4; ++corner) {
      spans.row(corner - 1) = body.rest.positions.col(tet[corner]) - body.rest.positions.col(tet[0]);
      rises.row(corner - 1) = fields.row(tet[corner]) - fields.row(tet[0]);
    }
    volumes[i] = static_cast<float>(std::abs(spans.determinant()));
    RowMatrix::Map(&slopes(i, 0), 3, fields.cols()) = spans.inverse().cast<float>().lazyProduct(rises);
  }
  return {volumes / volumes.sum(), slopes};
}

/// By k-means. Column c has each row's weight if it is in cluster c.
Eigen::SparseMatrix<float> cluster_rows(const RowMatrix& rows, const Eigen::VectorXf& weights, int count,
                                        Random& random) {
  constexpr int kRounds = 12;
  RowMatrix centers(count, rows.cols());
  for (auto center : centers.rowwise())
    center = rows.row(static_cast<Eigen::Index>(random.below(rows.rows())));
  Eigen::SparseMatrix<float> members(rows.rows(), count);
  std::vector<Eigen::Triplet<float>> entries(rows.rows());
  for (int round = 0; round < kRounds; ++round) {
    const RowMatrix nearness =
        RowMatrix(rows * centers.transpose()).rowwise() - 0.5F * centers.rowwise().squaredNorm().transpose();
    for (int row = 0, nearest = 0; row < rows.rows(); ++row) {
      nearness.row(row).maxCoeff(&nearest);
      entries[row] = {row, nearest, weights[row]};
    }
    members.setFromTriplets(entries.begin(), entries.end());
    const Eigen::ArrayXf sizes = members.transpose() * Eigen::VectorXf::Ones(rows.rows());
    centers = RowMatrix(members.transpose() * rows).array().colwise() / (sizes + 1e-30F);
  }
  return members;
}

/// Tets are alike if the nodes strain them alike, each node by the root of how far it moves.
Eigen::SparseMatrix<float> cluster_tets(const NodeSubspace& subspace, const Eigen::VectorXf& volumes,
                                        const RowMatrix& slopes, int count) {
  const Eigen::Index nodes = subspace.functions.cols();
  Eigen::VectorXf emphasis = Eigen::VectorXf::Zero(nodes + 3);
  emphasis.head(nodes) =
      subspace.nodes.colwise().squaredNorm().reshaped(nodes, 3).rowwise().sum().array().pow(0.25F);
  Random random(0, 0);
  return cluster_rows(slopes * Eigen::VectorXf(emphasis.replicate<3, 1>()).asDiagonal(), volumes, count,
                      random);
}

/// A row of vertices' values, times this, gives the nodes'.
Eigen::MatrixXf node_projection(const Body& body, const NodeSubspace& subspace) {
  return (body.masses / body.masses.sum()).cast<float>().asDiagonal() * subspace.functions;
}

}  // namespace

NodeSubspace fit_nodes(const CoarsePlan& plan, const Body& body, const Takes& takes,
                       const Eigen::VectorXf& mean, const CommonValues& common) {
  NodeSubspace result{.mean = mean};
  const auto find_functions = [&] {
    const Eigen::VectorXf shares = (body.masses / body.masses.sum()).cast<float>();
    const Eigen::SparseMatrix<float> strain =
        (smoothness_matrix(body) * (std::pow(plan.strain_length * body.size(), 2) / body.masses.sum()))
            .cast<float>();
    result.functions =
        principal_components(axes_of_some_frames(takes, mean), shares, strain, plan.nodes).basis;
  };
  common.once("nodes", find_functions, result.functions);
  const Eigen::MatrixXf projection = node_projection(body, result);
  std::vector<Eigen::Index> firsts{0};
  for (const Take& take : takes) firsts.push_back(firsts.back() + take.frames.cols());
  result.nodes.resize(firsts.back(), 3 * projection.cols());
  parallel_for(takes.size(), [&](size_t i) {
    for (int axis = 0; axis < 3; ++axis) {
      const auto along = Eigen::seqN(axis, body.vertex_count(), 3);
      const Eigen::MatrixXf moved = takes[i].frames(along, Eigen::all).colwise() - mean(along);
      result.nodes.block(firsts[i], axis * projection.cols(), moved.cols(), projection.cols()) =
          Eigen::MatrixXf(moved.transpose() * projection);
    }
  });
  return result;
}

NetworkData projecting_decoder(const Body& body, const Subspace& subspace, const NodeSubspace& nodes,
                               double spread) {
  const auto unit = static_cast<float>(std::max(spread, 1e-9));
  const Eigen::MatrixXf weighted = unit * node_projection(body, nodes);
  RowMatrix linear(subspace.size(), 3 * weighted.cols());
  for (int axis = 0; axis < 3; ++axis) {
    const Eigen::MatrixXf along = subspace.basis(Eigen::seqN(axis, body.vertex_count(), 3), Eigen::all);
    linear.middleCols(axis * weighted.cols(), weighted.cols()) =
        Eigen::MatrixXf(along.transpose() * weighted);
  }
  const std::vector<float> none(linear.rows());
  return {.input_center = std::vector<float>(linear.cols()),
          .input_gain = std::vector<float>(linear.cols(), 1 / unit),
          .output_center = none,
          .output_scale = none,
          .linear = {linear.data(), linear.data() + linear.size()}};
}

CoarseStart start_coarse_body(const CoarsePlan& plan, const Body& body, const NodeSubspace& subspace,
                              double step) {
  const Eigen::Index nodes = subspace.functions.cols();
  const int cells = plan.cells;
  const auto mean = RowMatrix::Map(subspace.mean.data(), body.vertex_count(), 3);
  RowMatrix fields(body.vertex_count(), nodes + 3);
  fields << subspace.functions, mean;
  const auto [volumes, slopes] = slopes_in_tets(body, fields);
  const Eigen::SparseMatrix<float> members = cluster_tets(subspace, volumes, slopes, cells);
  const RowMatrix sums = members.transpose() * slopes;

  CoarseStart start{.body = {.nodes = static_cast<size_t>(nodes), .cells = static_cast<size_t>(cells)},
                    .edges = RowMatrix(nodes + 3, 3 * cells),
                    .laws = RowMatrix(kCellLaws, cells)};
  const Eigen::RowVectorXf sizes = Eigen::RowVectorXf::Ones(volumes.size()) * members;
  for (int edge = 0; edge < 3; ++edge) {
    start.edges.middleCols(edge * cells, cells) =
        sums.middleCols(edge * (nodes + 3), nodes + 3).transpose().array().rowwise() /
        (sizes.array() + 1e-30F);
  }
  // In shear moduli, and free of stress at rest.
  constexpr float kStiffnessAtFirst = 2.5F;
  const float length = std::sqrt(1 + kSlackSquare);
  start.laws.middleRows<3>(kEdgeStiffness).setConstant(kStiffnessAtFirst);
  start.laws.middleRows<3>(kEdgePull).setConstant(kStiffnessAtFirst * length -
                                                  kSlackSquare / std::pow(length, 4.0F));
  start.laws.row(kPressure).setConstant(1);

  const Eigen::MatrixXd functions = subspace.functions.cast<double>();
  RowMatrix inertia(4, nodes);
  const Eigen::MatrixXf projection = node_projection(body, subspace);
  inertia << mean.transpose() * projection, projection.colwise().sum();
  start.body.inertia.assign(inertia.data(), inertia.data() + inertia.size());

  const double rate = std::max(plan.least_substep_rate, coarse_substep_rate(body));
  start.body.substeps = static_cast<size_t>(std::ceil(step * rate - 1e-6));
  const double substep = step / static_cast<double>(start.body.substeps);
  start.laws *= (static_cast<float>(squared_wave_speed(body) * substep * substep) * sizes).asDiagonal();
  const Eigen::MatrixXd damping =
      substep * functions.transpose() * (damping_matrix(body) * functions) / body.masses.sum();
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> rates(damping);
  start.damping =
      Eigen::MatrixXd(rates.eigenvectors() * rates.eigenvalues().cwiseMax(0).cwiseSqrt().asDiagonal() *
                      rates.eigenvectors().transpose())
          .cast<float>();
  return start;
}

}  // namespace lissom
