#include "tools/onnx/coarse_graph.h"

#include "tools/onnx/substep_drive.h"

namespace lissom {
namespace {

/// Nodes, edges and forces are matrices with a row for each axis.
class CoarseGraph {
 public:
  using Value = OnnxGraph::Value;

  CoarseGraph(OnnxGraph& graph, const ModelData& model)
      : g_(graph),
        model_(model),
        nodes_(model.coarse.nodes),
        cells_(model.coarse.cells),
        edges_(matrix(model.coarse.edges, 0, nodes_, 3 * cells_)),
        mean_edges_(matrix(model.coarse.edges, nodes_, 3, 3 * cells_)),
        response_(matrix(model.coarse.response, 0, 3 * cells_ + nodes_, nodes_)) {
    for (size_t law = 0; law < kCellLaws; ++law) laws_[law] = matrix(model.coarse.laws, law, 1, cells_);
  }

  Value step(const Value& last, const Value& features) {
    SubstepDrive drive(g_, model_, model_.coarse.substeps, features);
    const Value mean = matrix(model_.coarse.inertia, 0, 3, nodes_),
                weights = matrix(model_.coarse.inertia, 3, 1, nodes_);
    const Value state = g_.reshape(last, {6, -1});
    Value nodes = g_.rows(state, {0, 1, 2}), moves = g_.rows(state, {3, 4, 5});
    for (size_t substep = 0; substep < model_.coarse.substeps; ++substep) {
      const Value force =
          g_.product(g_.join({g_.multiply(drive.stiffness, stresses(nodes)), moves}), response_);
      moves = drive.next_moves(g_.add(mean, nodes), moves, force, weights);
      nodes = g_.add(nodes, moves);
    }
    return g_.join({g_.reshape(nodes, {1, -1}), g_.reshape(moves, {1, -1})});
  }

 private:
  Value matrix(const List<float>& values, size_t first, size_t count, size_t width) {
    return g_.constant({&values[first * width], count * width},
                       {static_cast<int64_t>(count), static_cast<int64_t>(width)});
  }

  Value stresses(const Value& nodes) {
    const Value all = g_.add(g_.product(nodes, edges_), mean_edges_);
    std::array<Value, 3> edges, shrinks;
    for (size_t j = 0; j < 3; ++j) {
      edges[j] = g_.columns(all, {.first = j * cells_, .count = cells_});
      shrinks[j] =
          g_.op("Reciprocal", {g_.op("Sqrt", {g_.add(g_.dot(edges[j], edges[j]), g_.scalar(kSlackSquare))})});
    }
    const std::array cofactors{g_.cross(edges[1], edges[2]), g_.cross(edges[2], edges[0]),
                               g_.cross(edges[0], edges[1])};
    const Value push =
        g_.multiply(g_.multiply(laws_[kPressure], shrinks[0]), g_.multiply(shrinks[1], shrinks[2]));
    const Value bracing = g_.multiply(push, g_.dot(edges[0], cofactors[0]));
    std::vector<Value> along;
    for (size_t j = 0; j < 3; ++j) {
      const Value pull = g_.subtract(laws_[kEdgePull + j], g_.multiply(bracing, shrinks[j]));
      const Value tension = g_.subtract(laws_[kEdgeStiffness + j], g_.multiply(pull, shrinks[j]));
      along.push_back(g_.subtract(g_.multiply(tension, edges[j]), g_.multiply(push, cofactors[j])));
    }
    return g_.join(along);
  }

  OnnxGraph& g_;
  const ModelData& model_;
  size_t nodes_, cells_;
  Value edges_, mean_edges_, response_;
  std::array<Value, kCellLaws> laws_;
};

}  // namespace

std::string step_coarse_body(OnnxGraph& graph, const ModelData& model, const std::string& last,
                             const std::string& features) {
  return CoarseGraph(graph, model).step(last, features);
}

}  // namespace lissom
