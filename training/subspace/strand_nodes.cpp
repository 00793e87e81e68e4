#include "training/subspace/strand_nodes.h"

#include <Eigen/Eigenvalues>
#include <numeric>

#include "host/base/parallel.h"

namespace lissom {
namespace {

using Eigen::Matrix3Xf;
using Eigen::MatrixXf;
using Eigen::VectorXf;

/// The principal components of one strand's motion along its length.
struct StrandModes {
  StrandModes(std::vector<int> own, const Body& body, const VectorXf& whole_mean)
      : vertices(std::move(own)),
        mass(body.masses(vertices).sum()),
        shares((body.masses(vertices) / mass).cast<float>()),
        mean(of(whole_mean.data())) {}

  /// Its `variances` and `functions`.
  std::pair<Eigen::VectorXd, MatrixXf> fit(const Takes& takes) const {
    const Eigen::Index size = std::ssize(vertices);
    const VectorXf roots = shares.cwiseSqrt();
    Eigen::MatrixXd covariance = Eigen::MatrixXd::Zero(size, size);
    for (const Take& take : takes) {
      const MatrixXf moved = displacements(take) * roots.asDiagonal();
      covariance += MatrixXf(moved.transpose() * moved).cast<double>();
    }
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(covariance /
                                                                static_cast<double>(frame_count(takes)));
    MatrixXf found = MatrixXf::Zero(size, kMaxNodes);
    for (Eigen::Index node = 0; node < std::min<Eigen::Index>(size, kMaxNodes); ++node) {
      const VectorXf function = solver.eigenvectors().col(size - 1 - node).cast<float>().cwiseQuotient(roots);
      // One network serves all strands best if their nodes mean the same.
      found.col(node) = std::copysign(1.0F, function[size - 1]) * function;
    }
    return {solver.eigenvalues().reverse().cwiseMax(0), found};
  }

  Matrix3Xf of(const float* shape) const {
    Matrix3Xf points(3, vertices.size());
    for (Eigen::Index i = 0; i < points.cols(); ++i)
      points.col(i) = Eigen::Vector3f::Map(shape + 3 * vertices[i]);
    return points;
  }
  /// From the mean; three rows for each frame.
  MatrixXf displacements(const Take& take) const {
    MatrixXf moved(3 * take.frames.cols(), vertices.size());
    for (Eigen::Index frame = 0; frame < take.frames.cols(); ++frame)
      moved.middleRows<3>(3 * frame) = of(take.frames.col(frame).data()) - mean;
    return moved;
  }
  double motion() const { return std::sqrt(variances.sum()); }

  std::vector<int> vertices;
  double mass = 0;
  VectorXf shares;  // of that
  Matrix3Xf mean;
  Eigen::VectorXd variances;
  MatrixXf functions;  // orthonormal under the shares
};

VectorXf mean_shape(const Takes& takes) {
  Eigen::VectorXd sum = Eigen::VectorXd::Zero(takes.front().frames.rows());
  for (const Take& take : takes) {
    for (const auto& frame : take.frames.colwise()) sum += frame.cast<double>();
  }
  return (sum / static_cast<double>(frame_count(takes))).cast<float>();
}

std::vector<StrandModes> find_modes(const Body& body, const Takes& takes, const VectorXf& mean,
                                    const CommonValues& common) {
  std::vector<StrandModes> strands;
  for (std::vector<int>& vertices : free_components(body))
    strands.emplace_back(std::move(vertices), body, mean);
  std::vector<Eigen::VectorXd> variances(strands.size());
  std::vector<MatrixXf> functions(strands.size());
  const auto fit_all = [&] {
    parallel_for(strands.size(),
                 [&](size_t i) { std::tie(variances[i], functions[i]) = strands[i].fit(takes); });
  };
  common.once("strand modes", fit_all, variances, functions);
  for (size_t i = 0; i < strands.size(); ++i) {
    strands[i].variances = variances.at(i);
    strands[i].functions = functions.at(i);
  }
  return strands;
}

double share_left_out(const std::vector<StrandModes>& strands, int nodes) {
  double whole = 1e-30, left = 0;
  for (const StrandModes& strand : strands) {
    whole += strand.mass * strand.variances.sum();
    left +=
        strand.mass * strand.variances.tail(std::max<Eigen::Index>(strand.variances.size() - nodes, 0)).sum();
  }
  return std::sqrt(left / whole);
}

/// For each free vertex beside an attached one, that one. The others are their own.
std::vector<int> roots_of(const Body& body) {
  std::vector<int> roots(body.vertex_count());
  std::iota(roots.begin(), roots.end(), 0);
  for (const std::vector<int>& strand : body.rest.strands) {
    for (size_t i = 1; i < strand.size(); ++i) {
      if (body.attached[strand[i - 1]]) roots[strand[i]] = strand[i - 1];
    }
  }
  return roots;
}

/// Where it grows, which way, how heavy and lively it is, and its mean shape from there.
void add_traits(const StrandModes& strand, const MatrixXf& projection, const Body& body, int root,
                std::vector<float>& traits) {
  const Eigen::Vector3f place = body.rest.positions.col(root).cast<float>();
  const Eigen::Vector3f heading =
      (body.rest.positions.col(strand.vertices.front()).cast<float>() - place).normalized();
  const Matrix3Xf shape = (strand.mean.colwise() - place) * projection;
  traits.insert(traits.end(), place.begin(), place.end());
  traits.insert(traits.end(), heading.begin(), heading.end());
  traits.push_back(static_cast<float>(strand.mass / body.masses.sum()));
  traits.push_back(static_cast<float>(std::sqrt(strand.motion())));
  traits.insert(traits.end(), shape.data(), shape.data() + shape.size());
}

}  // namespace

StrandSubspace fit_strands(const LatentNeed& need, const Body& body, const Takes& takes,
                           const CommonValues& common) {
  StrandSubspace result;
  common.once("mean shape", [&] { result.mean = mean_shape(takes); }, result.mean);
  const std::vector<StrandModes> strands = find_modes(body, takes, result.mean, common);
  int nodes = need.fewest;
  while (nodes < need.most && share_left_out(strands, nodes) > need.left_out) ++nodes;
  result.left_out = share_left_out(strands, nodes);
  result.strands = {.count = strands.size(), .nodes = static_cast<size_t>(nodes)};

  const double largest = std::ranges::max_element(strands, {}, &StrandModes::motion)->motion() + 1e-30;
  const std::vector<int> roots = roots_of(body);
  std::vector<MatrixXf> projections;
  std::vector<Eigen::Triplet<float>> entries;
  for (const StrandModes& strand : strands) {
    // Short strands are magnified, or the network's errors on the long ones would swamp them.
    const auto scale = static_cast<float>(std::max(0.1, std::sqrt(strand.motion() / largest)));
    const int first = nodes * static_cast<int>(projections.size());
    const MatrixXf& projection =
        projections.emplace_back(strand.shares.asDiagonal() * strand.functions.leftCols(nodes) / scale);
    Eigen::Matrix4Xf inertia(4, nodes);
    inertia << strand.mean * projection, projection.colwise().sum();
    result.strands.inertia.insert(result.strands.inertia.end(), inertia.data(),
                                  inertia.data() + inertia.size());
    add_traits(strand, projection, body, roots[strand.vertices.front()], result.strands.traits);
    result.motions.push_back(strand.mass * strand.motion());
    for (int i = 0; i < std::ssize(strand.vertices); ++i) {
      for (int node = 0; node < nodes; ++node)
        entries.emplace_back(strand.vertices[i], first + node, scale * strand.functions(i, node));
    }
  }
  result.weights.resize(body.vertex_count(), nodes * std::ssize(strands));
  result.weights.setFromTriplets(entries.begin(), entries.end());

  result.latents.resize(static_cast<Eigen::Index>(frame_count(takes)), 3 * result.weights.cols());
  parallel_for(strands.size(), [&](size_t i) {
    Eigen::Index row = 0;
    for (const Take& take : takes) {
      const MatrixXf values = strands[i].displacements(take) * projections[i];
      for (Eigen::Index frame = 0; frame < take.frames.cols(); ++frame) {
        Matrix3Xf::Map(&result.latents(row++, 3 * nodes * static_cast<Eigen::Index>(i)), 3, nodes) =
            values.middleRows<3>(3 * frame);
      }
    }
  });
  return result;
}

void store_node_weights(const NodeWeights& weights, const std::vector<Link>& links, ModelData& model) {
  std::vector<Eigen::Triplet<float>> entries;
  entries.reserve(links.size());
  for (const Link& link : links) entries.emplace_back(link.vertex, link.parent, 1);
  NodeWeights parents(weights.rows(), weights.rows());
  parents.setFromTriplets(entries.begin(), entries.end());
  const NodeWeights edges = weights - NodeWeights(parents * weights);

  const size_t nodes = model.strands.nodes;
  std::vector<std::vector<uint32_t>> guides(edges.rows());
  size_t each = 1;
  for (Eigen::Index vertex = 0; vertex < edges.rows(); ++vertex) {
    std::vector<uint32_t>& own = guides[vertex];
    for (NodeWeights::InnerIterator entry(edges, vertex); entry; ++entry) {
      const auto guide = static_cast<uint32_t>(entry.col() / nodes);
      if (own.empty() || own.back() != guide) own.push_back(guide);
    }
    each = std::max(each, own.size());
  }
  model.guides.assign(guides.size() * each, 0);
  model.basis.assign(model.guides.size() * nodes, 0);
  for (size_t vertex = 0; vertex < guides.size(); ++vertex) {
    for (size_t i = 0; i < guides[vertex].size(); ++i) {
      const size_t at = vertex * each + i;
      model.guides[at] = guides[vertex][i];
      for (size_t node = 0; node < nodes; ++node) {
        model.basis[at * nodes + node] = edges.coeff(
            static_cast<Eigen::Index>(vertex), static_cast<Eigen::Index>(model.guides[at] * nodes + node));
      }
    }
  }
}

NodeWeights node_weights(const ModelData& model) {
  const size_t nodes = model.strands.nodes, each = model.guides.size() / model.vertices();
  std::vector<Eigen::SparseVector<float>> rows(
      model.vertices(), Eigen::SparseVector<float>(static_cast<Eigen::Index>(model.strands.count * nodes)));
  for (size_t i = 0; i < model.basis.size(); ++i) {
    if (model.basis[i] == 0) continue;
    const auto column = static_cast<Eigen::Index>(model.guides[i / nodes] * nodes + i % nodes);
    rows[i / nodes / each].coeffRef(column) += model.basis[i];
  }
  for (size_t i = 0; i < model.links.size(); i += 2) rows[model.links[i]] += rows[model.links[i + 1]];
  std::vector<Eigen::Triplet<float>> entries;
  for (int vertex = 0; vertex < std::ssize(rows); ++vertex) {
    for (Eigen::SparseVector<float>::InnerIterator entry(rows[vertex]); entry; ++entry)
      entries.emplace_back(vertex, entry.index(), entry.value());
  }
  NodeWeights weights(std::ssize(rows), rows.front().size());
  weights.setFromTriplets(entries.begin(), entries.end());
  return weights;
}

}  // namespace lissom
