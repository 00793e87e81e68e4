#include "tools/onnx/coarse_graph.h"

#include "deploy/driver/features.h"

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
    const double share = 1 / static_cast<double>(model_.coarse.substeps);
    const Value whole_turn = g_.columns(features, FeatureLayout::kTurn);
    const Value turn = rotation(times(share, whole_turn));
    const Value back = rotation(times(-1, whole_turn));
    const Value before =
        rotation(g_.add(g_.columns(features, FeatureLayout::kTurnChange), times(2, whole_turn)));
    Value last_turn = rotation(times(share, rotation_vector(product(back, before))));

    const Value jolt = g_.optional_input("jolt", {1, 3});
    const auto in_last_frame = [&](const Value& row) { return product(back, g_.reshape(row, {3, 1})); };
    Value pull =
        in_last_frame(times(share * share, g_.subtract(g_.columns(features, FeatureLayout::kShift), jolt)));
    Value shift = g_.add(pull, in_last_frame(times(share, jolt)));

    const double air = Coasting(model_.controls, {}, share * model_.step).air;
    const Value kept =
        times(1 - air, g_.op("Pow", {undamped_share(features), g_.scalar(static_cast<float>(share))}));
    const Value stiffness = kStiffness.varies(model_.controls)
                                ? g_.op("Exp", {g_.columns(features, FeatureLayout(model_).of(kStiffness))})
                                : g_.scalar(static_cast<float>(model_.controls.usual().stiffness));
    const Value mean = matrix(model_.coarse.inertia, 0, 3, nodes_),
                weights = matrix(model_.coarse.inertia, 3, 1, nodes_);
    const Value state = g_.reshape(last, {6, -1});
    Value nodes = rows(state, {0, 1, 2}), moves = rows(state, {3, 4, 5});
    for (size_t substep = 0; substep < model_.coarse.substeps; ++substep) {
      const Value force = product(g_.join({g_.multiply(stiffness, stresses(nodes)), moves}), response_);
      const Value place = g_.add(mean, nodes);
      const Value earlier = product(last_turn, g_.subtract(times(1 - air, place), g_.multiply(kept, moves)));
      const Value coasted = g_.subtract(times(2 - air, place), earlier);
      moves = g_.subtract(product(turn, g_.add(g_.add(coasted, force), g_.multiply(shift, weights))), place);
      nodes = g_.add(nodes, moves);
      shift = pull = product(turn, pull);
      last_turn = turn;
    }
    return g_.join({g_.reshape(nodes, {1, -1}), g_.reshape(moves, {1, -1})});
  }

 private:
  Value matrix(const List<float>& values, size_t first, size_t count, size_t width) {
    return g_.constant({&values[first * width], count * width},
                       {static_cast<int64_t>(count), static_cast<int64_t>(width)});
  }
  Value times(double factor, const Value& value) {
    return g_.multiply(g_.scalar(static_cast<float>(factor)), value);
  }
  Value product(const Value& a, const Value& b) { return g_.op("MatMul", {a, b}); }
  Value rows(const Value& value, const OnnxGraph::Shape& which) {
    return g_.op("Gather", {value, g_.indices(which)});
  }
  Value dot(const Value& a, const Value& b) {
    return g_.op("ReduceSum", {g_.multiply(a, b), g_.indices({0})});
  }
  Value cross(const Value& a, const Value& b) {
    return g_.subtract(g_.multiply(rows(a, {1, 2, 0}), rows(b, {2, 0, 1})),
                       g_.multiply(rows(a, {2, 0, 1}), rows(b, {1, 2, 0})));
  }
  Value rotation(const Value& turn) {
    return g_.add(g_.reshape(g_.frame_change(turn), {3, 3}),
                  g_.constant(std::array<float, 9>{1, 0, 0, 0, 1, 0, 0, 0, 1}, {3, 3}));
  }
  /// Of less than a right angle.
  Value rotation_vector(const Value& rotation) {
    const Value entries = g_.reshape(rotation, {1, 9});
    const Value axis = times(0.5, g_.subtract(g_.pick(entries, {7, 2, 3}), g_.pick(entries, {5, 6, 1})));
    const Value sine = g_.op("Min", {g_.row_lengths(axis), g_.scalar(1)});
    return g_.multiply(axis, g_.divide(g_.op("Asin", {sine}), sine));
  }

  /// Of a move, after a whole step under the damping control.
  Value undamped_share(const Value& features) {
    const Coasting usual(model_.controls, model_.controls.usual(), model_.step);
    const Value damped = kDamping.varies(model_.controls)
                             ? g_.columns(features, FeatureLayout(model_).of(kDamping))
                             : g_.scalar(static_cast<float>(usual.damped));
    return g_.add(g_.scalar(1), times(1 / (1 - usual.air), damped));
  }

  Value stresses(const Value& nodes) {
    const Value all = g_.add(product(nodes, edges_), mean_edges_);
    std::array<Value, 3> edges, shrinks;
    for (size_t j = 0; j < 3; ++j) {
      edges[j] = g_.columns(all, {.first = j * cells_, .count = cells_});
      shrinks[j] =
          g_.op("Reciprocal", {g_.op("Sqrt", {g_.add(dot(edges[j], edges[j]), g_.scalar(kSlackSquare))})});
    }
    const std::array cofactors{cross(edges[1], edges[2]), cross(edges[2], edges[0]),
                               cross(edges[0], edges[1])};
    const Value push =
        g_.multiply(g_.multiply(laws_[kPressure], shrinks[0]), g_.multiply(shrinks[1], shrinks[2]));
    const Value bracing = g_.multiply(push, dot(edges[0], cofactors[0]));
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
