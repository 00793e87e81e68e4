#include "tools/onnx/node_graph.h"

#include <algorithm>
#include <utility>

#include "deploy/nodes/laws.h"
#include "tools/onnx/substep_drive.h"

namespace lissom {
namespace {

using Value = OnnxGraph::Value;
using Shape = OnnxGraph::Shape;

/// `values` has that many rows. Sums each run of its columns, which end at `ends`.
Value sum_runs(OnnxGraph& g, const Value& values, int64_t rows, std::span<const uint32_t> ends) {
  const auto start_of = [&](size_t run) { return run == 0 ? 0 : ends[run - 1]; };
  size_t longest = 1;
  for (size_t run = 0; run < ends.size(); ++run)
    longest = std::max<size_t>(longest, ends[run] - start_of(run));
  Shape columns(ends.size() * longest, ends.back());  // which is a column of zeros
  for (size_t run = 0; run < ends.size(); ++run) {
    for (uint32_t i = start_of(run); i < ends[run]; ++i) columns[run * longest + i - start_of(run)] = i;
  }
  const Value padded = g.pick(g.join({values, g.constant(std::vector<float>(rows), {rows, 1})}), columns);
  return g.op("ReduceSum", {g.reshape(padded, {rows, std::ssize(ends), -1}), g.indices({2})}, "keepdims", 0);
}

/// deploy/nodes/substep-inl.h in ONNX's operators. Values have a row for each axis, and a column for each
/// node or link.
template <int Arms>
class NodeSteps {
 public:
  NodeSteps(OnnxGraph& graph, const ModelData& model)
      : g_(graph),
        model_(model),
        data_(model.nodes),
        count_(static_cast<int64_t>(data_.count())),
        nodes_(reinterpret_cast<const NodeLaw<float>*>(data_.laws.data())),
        cells_(reinterpret_cast<const CellLaw<float, Arms>*>(nodes_ + count_)),
        links_(reinterpret_cast<const LinkLaw<float, Arms>*>(cells_ + count_)),
        far_ends_(data_.neighbours.begin(), data_.neighbours.end()) {
    for (int64_t node = 0; node < count_; ++node) own_ends_.resize(data_.link_starts[node + 1], node);
    const auto of_nodes = [&](float NodeLaw<float>::* law) {
      return row(count_, [&](int64_t i) { return nodes_[i].*law; });
    };
    const auto of_links = [&](float LinkLaw<float, Arms>::* law) {
      return row(link_count(), [&](int64_t i) { return links_[i].*law; });
    };
    is_free_ = row(count_, [&](int64_t i) { return std::cmp_less(i, data_.free_count) ? 1.0F : 0.0F; });
    rest_ = points(count_, [&](int64_t i) { return &data_.rest[3 * i]; });
    lift_ = points(count_, [&](int64_t i) { return nodes_[i].lift; });
    mobility_ = of_nodes(&NodeLaw<float>::mobility);
    damping_ = of_nodes(&NodeLaw<float>::damping);
    homing_ = of_nodes(&NodeLaw<float>::homing);
    hardness_ = of_nodes(&NodeLaw<float>::hardness);
    leash_ = of_nodes(&NodeLaw<float>::leash);
    margins_ = g_.reshape(of_nodes(&NodeLaw<float>::margin), {1, -1, 1});
    lengths_ = of_links(&LinkLaw<float, Arms>::rest);
    pull_ = of_links(&LinkLaw<float, Arms>::pull);
    push_ = of_links(&LinkLaw<float, Arms>::push);
    lead_ = of_links(&LinkLaw<float, Arms>::lead);
    viscosity_ = of_links(&LinkLaw<float, Arms>::viscosity);
    link_margins_ = g_.reshape(of_near_links([](const auto& law) { return law.margin; }, -1e9F), {1, -1, 1});
    pressure_ = row(count_, [&](int64_t i) { return cells_[i].pressure; });
    for (int a = 0; a < Arms; ++a) {
      arms_[a] = {.own = of_near_links([&](const auto& law) { return law.own[a]; }, 0),
                  .other = of_near_links([&](const auto& law) { return law.other[a]; }, 0),
                  .stiffness = row(count_, [&](int64_t i) { return cells_[i].arms[a].stiffness; }),
                  .pull = row(count_, [&](int64_t i) { return cells_[i].arms[a].pull; }),
                  .bias = points(count_, [&](int64_t i) { return cells_[i].arms[a].bias; })};
    }
    own_indices_ = g_.indices(own_ends_);
    far_indices_ = g_.indices(far_ends_);
  }

  Value step(const Value& last, const Value& features) {
    SubstepDrive drive(g_, model_, data_.substeps, features);
    const Value state = g_.reshape(last, {6, -1});
    Value places = g_.add(rest_, g_.rows(state, {0, 1, 2})), moves = g_.rows(state, {3, 4, 5});
    const Value loads = network_loads(places, moves, drive);
    for (size_t substep = 0; substep < data_.substeps; ++substep) {
      const Value held = g_.add(g_.multiply(homing_, g_.subtract(rest_, places)), lift_);
      const Value push = g_.add(g_.add(g_.multiply(mobility_, forces(places, moves, drive.stiffness)),
                                       g_.multiply(drive.stiffness, held)),
                                g_.subtract(loads, g_.multiply(damping_, moves)));
      const Value strides = g_.multiply(is_free_, drive.next_moves(places, moves, push, is_free_));
      const Value out = g_.multiply(g_.multiply(is_free_, hardness_), way_out(g_.add(places, strides)));
      moves = within(g_.add(strides, out), -data_.fastest, data_.fastest);
      places = within(g_.add(places, moves), -data_.reach, data_.reach);
    }
    return g_.join({g_.reshape(g_.subtract(places, rest_), {1, -1}), g_.reshape(moves, {1, -1})});
  }

 private:
  int64_t link_count() const { return std::ssize(far_ends_); }
  template <class Entry>
  Value row(int64_t count, const Entry& entry) {
    std::vector<float> values(count);
    for (int64_t i = 0; i < count; ++i) values[i] = entry(i);
    return g_.constant(values, {1, count});
  }
  /// `point` gives a pointer to each one's x, y and z.
  template <class Point>
  Value points(int64_t count, const Point& point) {
    std::vector<float> values(3 * count);
    for (int64_t i = 0; i < 3 * count; ++i) values[i] = point(i % count)[i / count];
    return g_.constant(values, {3, count});
  }
  template <class Law>
  Value of_near_links(const Law& law, float otherwise) {
    return row(link_count(),
               [&](int64_t i) { return i < data_.near_ends[own_ends_[i]] ? law(links_[i]) : otherwise; });
  }
  Value at_own_ends(const Value& values) { return g_.op("Gather", {values, own_indices_}, "axis", 1); }
  Value at_far_ends(const Value& values) { return g_.op("Gather", {values, far_indices_}, "axis", 1); }
  Value over_links(const Value& values, int64_t rows = 3) {
    return sum_runs(g_, values, rows, std::span(data_.link_starts).subspan(1));
  }
  Value within(const Value& value, float low, float high) {
    return g_.op("Min", {g_.op("Max", {value, g_.scalar(low)}), g_.scalar(high)});
  }
  Value length(const Value& v, float slack = 1e-7F) {
    return g_.op("Sqrt", {g_.add(g_.dot(v, v), g_.scalar(slack * slack))});
  }

  Value network_loads(const Value& places, const Value& moves, const SubstepDrive& drive) {
    const NetworkData& network = model_.integrator;
    const auto latent = static_cast<int64_t>(network.outputs());
    if (latent == 0) return g_.scalar(0);
    std::vector<float> rows = data_.force_basis;
    rows.resize(3 * count_ * latent);  // with the pins'
    const Value basis = g_.constant(rows, {3 * count_, latent});
    const auto encoded = [&](const Value& values) {
      return g_.product(g_.reshape(g_.op("Transpose", {values}), {1, -1}), basis);
    };
    const Value turn = g_.reshape(drive.turn, {1, 9});
    const Value inputs =
        g_.join({encoded(places), encoded(moves), g_.reshape(g_.product(drive.turn, drive.pull), {1, 3}),
                 g_.subtract(g_.pick(turn, {5, 6, 1}), g_.pick(turn, {7, 2, 3})),
                 g_.reshape(g_.op("Log", {drive.stiffness}), {1, 1})});
    const Value size = g_.row_lengths(
        g_.multiply(g_.subtract(inputs, g_.constant(network.input_center)), g_.constant(network.input_gain)));
    const Value gate =
        within(g_.subtract(g_.scalar(2), g_.times(1 / data_.familiar, g_.multiply(size, size))), 0, 1);
    const Value spread = g_.op(
        "Transpose", {g_.reshape(g_.op("Gemm", {g_.network(network, inputs), basis}, "transB", 1), {-1, 3})});
    const Value bounded =
        g_.divide(spread, g_.op("Sqrt", {g_.add(g_.scalar(1), g_.multiply(spread, spread))}));
    return g_.multiply(g_.times(data_.strongest, gate), bounded);
  }

  /// `ways` are the links'.
  std::array<Value, Arms> stresses(const Value& ways) {
    std::array<Value, Arms> lengths, tangents, stresses;
    for (int a = 0; a < Arms; ++a) {
      const Value arm = over_links(g_.multiply(arms_[a].own, ways));
      lengths[a] = length(arm, data_.slack);
      tangents[a] = g_.divide(arm, lengths[a]);
      stresses[a] = g_.subtract(g_.multiply(arms_[a].stiffness, arm),
                                g_.add(g_.multiply(arms_[a].pull, tangents[a]), arms_[a].bias));
    }
    for (int a = 0; Arms == kMostArms && a < Arms; ++a) {
      const Value normal = g_.cross(tangents[(a + 1) % Arms], tangents[(a + 2) % Arms]);
      const Value swelling = g_.subtract(normal, g_.multiply(g_.dot(normal, tangents[a]), tangents[a]));
      stresses[a] = g_.subtract(stresses[a], g_.multiply(g_.divide(pressure_, lengths[a]), swelling));
    }
    return stresses;
  }

  Value forces(const Value& places, const Value& moves, const Value& stiffness) {
    const Value ways = g_.subtract(at_far_ends(places), at_own_ends(places));
    const Value partings = g_.subtract(at_far_ends(moves), at_own_ends(moves));
    const Value lengths = length(ways), tangents = g_.divide(ways, lengths);
    const Value strains = g_.add(g_.multiply(stiffness, g_.subtract(lengths, lengths_)),
                                 g_.multiply(lead_, g_.dot(tangents, partings)));
    const Value pulled = g_.op("Relu", {strains});
    const Value tensions =
        g_.add(g_.multiply(pull_, pulled), g_.multiply(push_, g_.subtract(strains, pulled)));
    Value sum = g_.add(g_.multiply(tensions, tangents), g_.multiply(viscosity_, partings));
    const std::array<Value, Arms> of_arms = stresses(ways);
    for (int a = 0; a < Arms; ++a) {
      const Value stress = g_.multiply(stiffness, of_arms[a]);
      sum = g_.add(sum, g_.subtract(g_.multiply(arms_[a].own, at_own_ends(stress)),
                                    g_.multiply(arms_[a].other, at_far_ends(stress))));
    }
    return over_links(sum);
  }

  /// Three rows of the normals times the squared depths, and one of the depths.
  Value touches(const Value& depths, const Value& normals) {
    const Value inside = g_.op("Relu", {depths});
    return g_.op("Concat", {g_.multiply(g_.multiply(inside, inside), normals), inside}, "axis", 0);
  }
  /// Those have a third axis, with an entry for each collider.
  Value summed_touches(const Value& depths, const Value& normals) {
    return g_.op("ReduceSum", {touches(depths, normals), g_.indices({2})}, "keepdims", 0);
  }
  /// `size` values of each collider, from its `first`.
  Value of_colliders(const List<float>& all, size_t each, size_t first, int64_t size) {
    std::vector<float> values;
    for (int64_t k = 0; k < size; ++k) {
      for (size_t i = first + k; i < all.size(); i += each) values.push_back(all[i]);
    }
    return g_.constant(values, {size, 1, std::ssize(values) / size});
  }

  Value capsule_touches(const Value& places, const Value& margins) {
    const auto part = [&](size_t first, int64_t size) {
      return of_colliders(data_.capsules, kCapsuleValues, first, size);
    };
    const Value from_starts = g_.subtract(g_.reshape(places, {3, -1, 1}), part(0, 3)), axes = part(3, 3);
    const Value shares = g_.divide(g_.dot(from_starts, axes), g_.add(g_.dot(axes, axes), g_.scalar(1e-12F)));
    const Value away = g_.subtract(from_starts, g_.multiply(within(shares, 0, 1), axes)),
                distances = length(away);
    return summed_touches(g_.subtract(g_.add(part(6, 1), margins), distances), g_.divide(away, distances));
  }

  Value way_out(const Value& aims) {
    const Value to_homes = g_.subtract(rest_, aims), strays = length(to_homes);
    Value sums = touches(g_.subtract(strays, leash_), g_.divide(to_homes, strays));
    if (!data_.planes.empty()) {
      const Value normals = of_colliders(data_.planes, kPlaneValues, 0, 3);
      const Value offsets = g_.add(of_colliders(data_.planes, kPlaneValues, 3, 1), margins_);
      sums = g_.add(
          sums, summed_touches(g_.subtract(offsets, g_.dot(normals, g_.reshape(aims, {3, -1, 1}))), normals));
    }
    if (!data_.capsules.empty()) {
      const Value middles = g_.times(0.5, g_.add(at_own_ends(aims), at_far_ends(aims)));
      sums = g_.add(g_.add(sums, capsule_touches(aims, margins_)),
                    over_links(capsule_touches(middles, link_margins_), 4));
    }
    return g_.divide(g_.rows(sums, {0, 1, 2}), g_.add(g_.rows(sums, {3}), g_.scalar(1e-12F)));
  }

  struct Arm {
    Value own, other;             // for each link
    Value stiffness, pull, bias;  // for each node
  };

  OnnxGraph& g_;
  const ModelData& model_;
  const NodeData& data_;
  int64_t count_;
  const NodeLaw<float>* nodes_;
  const CellLaw<float, Arms>* cells_;
  const LinkLaw<float, Arms>* links_;
  Shape own_ends_, far_ends_;  // of each link
  Value own_indices_, far_indices_;
  Value is_free_, rest_, lift_, mobility_, damping_, homing_, hardness_, leash_, margins_, pressure_;
  Value lengths_, pull_, push_, lead_, viscosity_, link_margins_;
  std::array<Arm, Arms> arms_;
};

}  // namespace

std::string step_nodes(OnnxGraph& graph, const ModelData& model, const std::string& last,
                       const std::string& features) {
  return model.nodes.arms == 1 ? NodeSteps<1>(graph, model).step(last, features)
                               : NodeSteps<kMostArms>(graph, model).step(last, features);
}

std::string decode_nodes(OnnxGraph& graph, const ModelData& model, const std::string& latent) {
  const auto& [ends, nodes, weights] = model.nodes.vertices;
  const Value followed =
      graph.pick(graph.rows(graph.reshape(latent, {6, -1}), {0, 1, 2}), {nodes.begin(), nodes.end()});
  const Value moved = sum_runs(graph, graph.multiply(followed, graph.constant(weights)), 3, ends);
  return graph.add(graph.op("Transpose", {moved}), graph.constant(model.mean, {std::ssize(ends), 3}));
}

}  // namespace lissom
