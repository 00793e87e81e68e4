#include "tools/onnx/onnx_export.h"

#include <algorithm>

#include "deploy/driver/features.h"
#include "tools/onnx/coarse_graph.h"
#include "tools/onnx/node_graph.h"

namespace lissom {
namespace {

class StepGraph : public OnnxGraph {
 public:
  explicit StepGraph(const ModelData& model)
      : model_(model),
        latent_(
            static_cast<int64_t>(model.nodes.empty() ? model.rest_latent.size() : 6 * model.nodes.count())) {
    const Value last = input("last", {1, latent_});
    const Value before = input("before", {1, latent_});
    const Value features =
        hold(model.driver_range, input("features", {1, static_cast<int64_t>(FeatureLayout(model).size())}));
    const Shape points{static_cast<int64_t>(model.vertices()), 3};
    const auto [next, shape] = step(last, before, features);
    output("next", next, {1, latent_});
    output("shape", chain_links(reshape(shape, points)), points);
    output("anchors",
           constant(model.anchors.empty() ? std::vector<float>(model.mean.size()) : model.anchors, points),
           points);
  }

 private:
  Value hold(const Range& range, const Value& values) {
    if (range.low.empty()) return values;
    const Value low = constant(range.low);
    const Value high = constant(range.high);
    const Value inside = op("Min", {op("Max", {values, low}), high});
    const Value slack = add(multiply(subtract(high, low), scalar(kRangeSlack)), scalar(1e-30F));
    const Value excess = subtract(values, inside);
    return add(inside, multiply(slack, divide(excess, add(slack, op("Abs", {excess})))));
  }

  /// What the last shape and the one before add to the inertial target, past 2 x1 - x2, as columns of nine.
  std::pair<Value, Value> coasting_changes(const Value& features) {
    const Value turn = columns(features, FeatureLayout::kTurn);
    const Value identity = constant(std::array<float, 9>{1, 0, 0, 0, 1, 0, 0, 0, 1}, {9, 1});
    const Value to_last = frame_change(turn);
    const Value to_before = frame_change(add(columns(features, FeatureLayout::kTurnChange), add(turn, turn)));
    // Coasting's three weights sum to 1.
    const Coasting usual(model_.controls, model_.controls.usual(), model_.step);
    const Value damped = kDamping.varies(model_.controls)
                             ? columns(features, FeatureLayout(model_).of(kDamping))
                             : scalar(static_cast<float>(usual.damped));
    const Value lost = subtract(scalar(static_cast<float>(usual.air)), damped);  // 1 + Coasting::before
    const Value by_last =
        subtract(add(multiply(scalar(static_cast<float>(usual.last)), to_last), multiply(damped, to_before)),
                 multiply(lost, identity));
    const Value by_before = add(multiply(subtract(lost, scalar(1)), to_before), multiply(lost, identity));
    return {by_last, by_before};
  }

  Value inertial_target(const Value& last, const Value& before, const Value& features) {
    const Value one = constant(std::array{1.0F}, {1, 1});
    const auto [by_last, by_before] = coasting_changes(features);
    const Value turned = add(multiply(by_last, join({one, last})), multiply(by_before, join({one, before})));
    const Value terms = join({reshape(turned, {1, -1}), columns(features, FeatureLayout::kShift)});
    return add(subtract(add(last, last), before), affine(terms, model_.moments, std::vector<float>(latent_)));
  }

  Value state_inputs(const Value& last, const Value& before, const Value& features) {
    if (model_.encoding == Encoding::kWorldAxes) return join({last, before});
    const Value target = inertial_target(last, before, features);
    return model_.order == 1 ? target : join({last, subtract(target, last)});
  }

  struct Step {
    Value next;
    Value shape;  // with edges in the place of linked vertices
  };

  Step step(const Value& last, const Value& before, const Value& features) {
    if (model_.strands.count > 0) return step_strands(last, before, features);
    if (model_.nodes.empty()) return step_body(last, before, features);
    const Value next = step_nodes(*this, model_, last, features);
    return {.next = next, .shape = decode_nodes(*this, model_, next)};
  }

  Step step_body(const Value& last, const Value& before, const Value& features) {
    const Value next =
        hold(model_.latent_range,
             model_.coarse.empty()
                 ? network(model_.integrator, join({state_inputs(last, before, features), features}))
                 : step_coarse_body(*this, model_, last, features));
    const Value decoded = network(model_.decoder, columns(next, {.count = model_.decoder.inputs()}));
    return {.next = next,
            .shape = affine(hold(model_.coefficient_range, decoded), model_.basis, model_.mean)};
  }

  Step step_strands(const Value& last, const Value& before, const Value& features) {
    const StrandData& strands = model_.strands;
    const auto count = static_cast<int64_t>(strands.count),
               vertices = static_cast<int64_t>(model_.vertices());
    const Value inertia = constant(strands.inertia, {latent_ / 3, 4});
    const auto turned = [&](const Value& latent, const Value& change) {
      const Value nodes = add(reshape(latent, {-1, 3}), pick(inertia, {0, 1, 2}));
      return op("Gemm", {nodes, reshape(change, {3, 3})}, "transB", 1);
    };
    const auto [by_last, by_before] = coasting_changes(features);
    const Value moved = add(add(turned(last, by_last), turned(before, by_before)),
                            multiply(pick(inertia, {3}), columns(features, FeatureLayout::kShift)));
    const Value inputs =
        join({reshape(last, {count, -1}),
              add(reshape(subtract(last, before), {count, -1}), reshape(moved, {count, -1})),
              op("Gather", {features, indices(Shape(count, 0))}),
              constant(strands.traits, {count, static_cast<int64_t>(strands.trait_count())})});
    const Value next = hold(model_.latent_range, network(model_.integrator, inputs));
    const Value followed = op("Gather", {next, indices({model_.guides.begin(), model_.guides.end()})});
    const Value displacement =
        op("MatMul", {constant(model_.basis, {vertices, 1, std::ssize(model_.basis) / vertices}),
                      reshape(followed, {vertices, -1, 3})});
    return {.next = reshape(next, {1, -1}),
            .shape = add(reshape(displacement, {1, -1}), constant(model_.mean))};
  }

  Value chain_links(Value points) {
    if (model_.links.empty()) return points;
    const auto count = static_cast<int64_t>(model_.vertices());
    std::vector<float> lengths(count, 0);
    std::vector<float> unlinked(count, 1);
    Shape ancestors(count, count);  // row `count` is a row of zeros
    for (size_t i = 0; i < model_.link_lengths.size(); ++i) {
      const uint32_t vertex = model_.links[2 * i];
      lengths[vertex] = model_.link_lengths[i];
      unlinked[vertex] = 0;
      ancestors[vertex] = model_.links[2 * i + 1];
    }
    points = multiply(points, add(divide(constant(lengths, {count, 1}), row_lengths(points)),
                                  constant(unlinked, {count, 1})));
    // Each round doubles how far up its strand every vertex has summed.
    const Value zeros = constant(std::array<float, 3>{}, {1, 3});
    for (int64_t reach = 1; reach < count && std::ranges::count(ancestors, count) < count; reach *= 2) {
      points = add(points, op("Gather", {op("Concat", {points, zeros}, "axis", 0), indices(ancestors)}));
      const Shape nearer = ancestors;
      for (int64_t& ancestor : ancestors) ancestor = ancestor == count ? count : nearer[ancestor];
    }
    return points;
  }

  const ModelData& model_;
  int64_t latent_;
};

}  // namespace

std::string to_onnx(const ModelData& model) { return StepGraph(model).model_bytes(); }

}  // namespace lissom
