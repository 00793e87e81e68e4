#include "training/nodes/node_weights.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <numeric>

#include "host/base/parallel.h"

namespace lissom {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The nodes that a vertex follows. Each has a doubt, which grows without limit towards the first node that
/// is left out, so that weights fade and never jump.
struct Support {
  std::vector<int> nodes;
  std::vector<double> doubts;
};

Support support_of(const NodeLayout& layout, int vertex, size_t most) {
  const Eigen::VectorXf distances = layout.distances.row(vertex);
  std::vector<int> order(layout.count());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int node) { return distances[node]; });
  const double limit = order.size() > most ? distances[order[most]] : INFINITY;
  Support support;
  for (const int node : order) {
    if (!support.nodes.empty() && !(distances[node] < 0.999 * limit)) break;
    const double share = std::min(0.999, distances[node] / limit);
    support.nodes.push_back(node);
    support.doubts.push_back(std::pow(share, 6) / std::pow(1 - share * share, 2));
  }
  return support;
}

/// How alike two points are expected to move: by a shared linear map, and by ripples a few nodes wide.
double prior_covariance(const Eigen::Vector3d& a, const Eigen::Vector3d& b) {
  constexpr double kWidth = 2, kLinear = 10;
  const double apart = (a - b).norm() / kWidth;
  return kLinear * a.dot(b) + (1 + apart) * std::exp(-apart);
}

}  // namespace

NodeDecoder fit_node_decoder(const Body& body, const NodeLayout& layout, const ShapePairs& seen) {
  constexpr size_t kMostNodes = 16;
  constexpr double kNoise = 0.01, kDoubt = 0.2, kPriorBesideTakes = 0.01;
  const bool fitted = seen.nodes.size() > 0;
  const Points& rest = body.rest.positions;
  const auto mean_of = [](const Eigen::MatrixXf& shapes) -> Points {
    return shapes.cast<double>()
        .reshaped(3 * shapes.rows(), shapes.cols() / 3)
        .rowwise()
        .mean()
        .reshaped(shapes.rows(), 3)
        .transpose();
  };
  const Points vertex_means = fitted ? mean_of(seen.vertices) : rest;
  const Points node_means = fitted ? mean_of(seen.nodes) : Points(rest(Eigen::all, layout.vertices));
  const Eigen::Index frames = seen.nodes.cols() / 3;
  const MatrixXd centered =
      fitted ? MatrixXd((seen.nodes.cast<double>() - node_means.transpose().replicate(1, frames)).transpose())
             : MatrixXd();
  const double per_sample = 1 / (static_cast<double>(centered.rows() + 1) * layout.spacing * layout.spacing);
  const MatrixXd gram = per_sample * centered.transpose() * centered;
  const double prior = fitted ? kPriorBesideTakes : 1;

  std::vector<Support> supports(body.vertex_count());
  std::vector<VectorXd> solved(body.vertex_count());
  parallel_for(supports.size(), [&](size_t index) {
    const auto v = static_cast<int>(index);
    if (body.attached[v]) return;
    const Support& support = supports[v] = support_of(layout, v, kMostNodes);
    const auto count = std::ssize(support.nodes);
    const auto way = [&](Eigen::Index i) -> Eigen::Vector3d {
      return (rest.col(layout.vertices[support.nodes[i]]) - rest.col(v)) / layout.spacing;
    };
    MatrixXd matrix = MatrixXd::Ones(count + 1, count + 1);
    VectorXd right = VectorXd::Ones(count + 1);
    matrix(count, count) = 0;
    const VectorXd own = fitted ? VectorXd(seen.vertices.row(v).cast<double>()) : VectorXd();
    for (Eigen::Index i = 0; i < count; ++i) {
      for (Eigen::Index j = 0; j < count; ++j)
        matrix(i, j) = prior * prior_covariance(way(i), way(j)) +
                       (fitted ? gram(support.nodes[i], support.nodes[j]) : 0);
      matrix(i, i) += prior * (kNoise + kDoubt * support.doubts[i]);
      right[i] = prior * prior_covariance(way(i), Eigen::Vector3d::Zero()) +
                 (fitted ? per_sample * centered.col(support.nodes[i]).dot(own) : 0);
    }
    solved[v] = matrix.partialPivLu().solve(right).head(count);
  });

  NodeDecoder decoder{.weights = {body.vertex_count(), layout.count()}, .offsets = rest.cast<float>()};
  std::vector<Eigen::Triplet<float>> entries;
  for (int v = 0; v < body.vertex_count(); ++v) {
    if (body.attached[v]) continue;
    for (Eigen::Index i = 0; i < solved[v].size(); ++i)
      entries.emplace_back(v, supports[v].nodes[i], static_cast<float>(solved[v][i]));
    decoder.offsets.col(v) =
        (vertex_means.col(v) - node_means(Eigen::all, supports[v].nodes) * solved[v]).cast<float>();
  }
  decoder.weights.setFromTriplets(entries.begin(), entries.end());
  return decoder;
}

NodeEncoder::NodeEncoder(const Body& body, const NodeLayout& layout, const NodeDecoder& decoder)
    : layout_(layout), decoder_(decoder) {
  constexpr double kStay = 0.05;  // draws each to its own vertex
  const int free = layout.free_count;
  const Eigen::SparseMatrix<float> weights = Eigen::SparseMatrix<float>(decoder.weights).leftCols(free);
  weighted_ = weights.transpose() * (body.masses / body.masses.sum()).cast<float>().asDiagonal();
  MatrixXd gram = Eigen::MatrixXf(weighted_ * weights).cast<double>();
  gram.diagonal() += kStay * layout.masses.head(free) / body.masses.sum();
  inverse_gram_ = gram.ldlt().solve(MatrixXd::Identity(free, free)).cast<float>();
}

Eigen::MatrixXf NodeEncoder::operator()(const Eigen::MatrixXf& vertices) const {
  Eigen::MatrixXf nodes = vertices(layout_.vertices, Eigen::all);
  const Eigen::MatrixXf left =
      vertices - decoder_.weights * nodes - decoder_.offsets.transpose().replicate(1, vertices.cols() / 3);
  nodes.topRows(layout_.free_count) += inverse_gram_ * Eigen::MatrixXf(weighted_ * left);
  return nodes;
}

NodeDecoder fit_decoder_to_takes(const Body& body, const NodeLayout& layout, NodeDecoder decoder,
                                 const Takes& takes) {
  constexpr size_t kMostFrames = 2000;
  constexpr int kRounds = 2;
  const size_t stride = frame_count(takes) / kMostFrames + 1;
  Frames frames(body.rest.positions.size(), (frame_count(takes) + stride - 1) / stride);
  size_t seen_frames = 0;
  for (const Take& take : takes) {
    for (const auto& frame : take.frames.colwise()) {
      if (seen_frames++ % stride == 0)
        frames.col(static_cast<Eigen::Index>(seen_frames - 1) / stride) = frame;
    }
  }
  ShapePairs seen{.vertices = shapes_of(frames)};
  for (int round = 0; round < kRounds; ++round) {
    seen.nodes = NodeEncoder(body, layout, decoder)(seen.vertices);
    decoder = fit_node_decoder(body, layout, seen);
  }
  return decoder;
}

Eigen::MatrixXf shapes_of(const Frames& frames) {
  const Eigen::Index vertices = frames.rows() / 3;
  Eigen::MatrixXf shapes(vertices, 3 * frames.cols());
  for (Eigen::Index frame = 0; frame < frames.cols(); ++frame)
    shapes.middleCols<3>(3 * frame) = frames.col(frame).reshaped(3, vertices).transpose();
  return shapes;
}

}  // namespace lissom
