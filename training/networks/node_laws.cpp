#include "training/networks/node_laws.h"

#include <ATen/ops/stack.h>
#include <torch/csrc/autograd/custom_function.h>

#include <numeric>

namespace lissom {
namespace {

RowSums::Table sum_table(const std::vector<int>& from, const std::vector<int>& to, int outputs,
                         at::Device device) {
  std::vector<int64_t> sizes(outputs);
  for (const int output : to) ++sizes[output];
  const int64_t width = outputs == 0 ? 1 : std::max<int64_t>(1, std::ranges::max(sizes));
  const Tensor rows = at::zeros({outputs * width}, at::kLong), counts = at::zeros({outputs, width, 1});
  for (size_t i = 0; i < from.size(); ++i) {
    const int64_t at = to[i] * width + --sizes[to[i]];
    rows.data_ptr<int64_t>()[at] = from[i];
    counts.data_ptr<float>()[at] = 1;
  }
  return {.rows = rows.to(device), .counts = counts.to(device)};
}

Tensor summed(const RowSums::Table& table, const Tensor& values) {
  const Tensor rows = values.index_select(0, table.rows);
  if (table.counts.size(1) == 1) return rows * table.counts.squeeze(1);
  return (rows.view({table.counts.size(0), table.counts.size(1), values.size(1)}) * table.counts).sum(1);
}

struct RowSumFunction : torch::autograd::Function<RowSumFunction> {
  static Tensor forward(torch::autograd::AutogradContext* context, const Tensor& values,
                        const RowSums::Table* forward, const RowSums::Table* backward) {
    context->save_for_backward({backward->rows, backward->counts});
    return summed(*forward, values);
  }
  static torch::autograd::variable_list backward(torch::autograd::AutogradContext* context,
                                                 const torch::autograd::variable_list& by_sums) {
    const std::vector<Tensor> saved = context->get_saved_variables();
    return {summed({.rows = saved[0], .counts = saved[1]}, by_sums[0]), {}, {}};
  }
};

/// A row for each of its columns.
Tensor columns_of(const Eigen::MatrixXd& matrix) {
  const Eigen::MatrixXf values = matrix.cast<float>();
  return to_tensor(values.data(), {values.cols(), values.rows()});
}

}  // namespace

RowSums::RowSums(const std::vector<int>& from, const std::vector<int>& to, int inputs, int outputs,
                 at::Device device)
    : forward_(sum_table(from, to, outputs, device)), backward_(sum_table(to, from, inputs, device)) {}

Tensor RowSums::operator()(const Tensor& rows) const {
  return RowSumFunction::apply(rows, &forward_, &backward_);
}

/// Column by column. A parameter's unit is about as far as training may need to go in a few dozen steps.
class NodeLaws::CurveBuilder {
 public:
  using Column = Eigen::ArrayXd;

  explicit CurveBuilder(Eigen::Index rows) : rows_(rows) {}

  Column all(double value) const { return Column::Constant(rows_, value); }
  /// Each goes at most `widest` units from its start.
  void linear(const Column& start, const Column& unit, double widest) {
    add({start, unit, all(0), all(0), all(0), all(0), all(widest)});
  }
  void growing(const Column& start, double pace, double widest = 10) {
    add({all(0), all(0), start, all(0), all(pace), all(0), all(widest)});
  }
  /// Between `low` and `high`.
  void bounded(double low, double high, double start, double pace = 1) {
    constexpr double kWidest = 20;
    const double share = std::clamp((start - low) / (high - low), 1e-9, 0.99);
    add({all(low), all(0), all(0), all(high - low), all(pace), all(std::log(share / (1 - share))),
         all(kWidest)});
  }

  Curves finish(at::Device device) const {
    const auto count = std::ssize(columns_);
    const auto stacked = [&](size_t kind) {
      Eigen::MatrixXd values(count, rows_);
      for (Eigen::Index i = 0; i < count; ++i) values.row(i) = columns_[i][kind];
      return columns_of(values).to(device);
    };
    const auto zeros = [&](int64_t size) { return at::zeros({size}, device).set_requires_grad(true); };
    return {.own = zeros(rows_ * count),
            .shared = zeros(count),
            .start = stacked(0),
            .linear = stacked(1),
            .grown = stacked(2),
            .bounded = stacked(3),
            .pace = stacked(4),
            .bias = stacked(5),
            .widest = stacked(6)};
  }

 private:
  void add(std::array<Column, 7> column) { columns_.push_back(std::move(column)); }

  Eigen::Index rows_;
  std::vector<std::array<Column, 7>> columns_;
};

Tensor NodeLaws::Curves::values() const {
  const Tensor u = widest * ((own.view(start.sizes()) + shared) / widest).tanh(),
               bent = bias.addcmul(pace, u);
  return start.addcmul(linear, u).addcmul(grown, bent.exp()).addcmul(bounded, bent.sigmoid());
}

NodeLaws::NodeLaws(const Body& body, const NodeBody& nodes, const NodeGuess& guess, double spacing, double h,
                   at::Device device)
    : arms_(nodes.arms), stiffest_(body.controls.stiffness[1]) {
  const auto count = static_cast<int>(nodes.near_ends.size()),
             links = static_cast<int>(nodes.neighbours.size());
  const bool solid = arms_ == kMostArms;
  std::vector<int> all_links(links), starts, springs(links), first_links;
  std::iota(all_links.begin(), all_links.end(), 0);
  Eigen::ArrayXd near(links), to_free(links);
  for (int node = 0; node < count; ++node) {
    for (int link = nodes.link_starts[node]; link < nodes.link_starts[node + 1]; ++link) {
      starts.push_back(node);
      near[link] = link < nodes.near_ends[node] ? 1 : 0;
      to_free[link] = nodes.neighbours[link] < nodes.free_count ? 1 : 0;
      if (link > nodes.mates[link]) continue;
      springs[link] = springs[nodes.mates[link]] = static_cast<int>(first_links.size());
      first_links.push_back(link);
    }
  }
  of_spring_ = {springs, all_links, links / 2, links, device};
  of_mate_ = {nodes.mates, all_links, links, links, device};
  of_start_ = {starts, all_links, count, links, device};
  of_end_ = {nodes.neighbours, all_links, count, links, device};
  over_starts_ = {all_links, starts, links, count, device};
  over_ends_ = {all_links, nodes.neighbours, links, count, device};
  const auto on_device = [&](const Eigen::ArrayXd& values) {
    return columns_of(values.transpose()).to(device);
  };
  is_near_ = on_device(near);
  leads_to_free_ = on_device(to_free);
  is_free_ = on_device(guess.mobilities.array().sign());

  const double margin_unit = 0.05 * spacing;
  CurveBuilder node(count);
  node.growing(guess.mobilities, 0.3, 6);
  node.bounded(0, 0.15, guess.damping, 0.5);
  node.bounded(0, 0.5 / stiffest_, 0.5 * h * h);  // homing
  for (int axis = 0; axis < 3; ++axis) node.linear(node.all(0), node.all(0.05 * 9.81 * h * h), 10);
  node.linear(guess.margins, node.all(margin_unit), 8);
  node.bounded(0.2, 0.6, 0.5);  // hardness. Between two colliders it counts twice, and from 4/3 on it rings
  node.growing(node.all(guess.leash), 0.03, 6);
  nodes_ = node.finish(device);
  is_homing_ = (at::eye(kNodeLawValues)[offsetof(NodeLaw<float>, homing) / sizeof(float)] > 0).to(device);

  // For each arm: its stiffness; the share of that which turns with the cell; its bias; and the pressure.
  CurveBuilder cell(count * arms_);
  const Eigen::ArrayXd stiffness = guess.cells.transpose().replicate(arms_, 1).reshaped();
  cell.growing(stiffness, 1);
  solid ? cell.linear(cell.all(1), cell.all(0.03), 12) : cell.bounded(0, 1.2, 0.9);
  for (int axis = 0; axis < 3; ++axis) cell.linear(cell.all(0), cell.all(solid ? 0.01 : 0.05), 12);
  cell.growing(solid ? stiffness / kMostArms : cell.all(0), 1);
  cells_ = cell.finish(device);
  const Tensor arms = columns_of(guess.rest_arms).view({count, arms_, 3});
  const Tensor lengths = (arms.square().sum(2, true) + nodes.slack * nodes.slack).sqrt(),
               tangents = arms / lengths;
  const Tensor normals = tangents.roll(-1, 1).cross(tangents.roll(-2, 1), 2);
  rest_arms_ = arms.to(device);
  rest_lengths_ = lengths.to(device);
  swellings_ = ((normals - (normals * tangents).sum(2, true) * tangents) / lengths).to(device);

  CurveBuilder spring(links / 2);
  spring.growing(guess.rests(first_links), 0.03, 8);
  spring.growing(guess.pulls(first_links), 1);
  spring.growing(guess.pushes(first_links), 1);
  spring.bounded(0.05, 1, 0.2);  // a lead is never 0, so that no ringing lasts
  spring.growing(guess.viscosities(first_links), 1);
  springs_ = spring.finish(device);

  CurveBuilder link(links);
  link.linear(guess.link_margins, link.all(margin_unit), 8);
  for (int64_t arm = 0; arm < arms_; ++arm)
    link.linear(guess.arm_weights.row(arm), 0.03 / spacing * near, 12);
  links_ = link.finish(device);
}

std::vector<Tensor> NodeLaws::parameters() const {
  std::vector<Tensor> all;
  for (const Curves* curves : {&nodes_, &cells_, &springs_, &links_})
    all.insert(all.end(), {curves->own, curves->shared});
  return all;
}

void NodeLaws::widen_margins(double extra) {
  nodes_.start.select(1, offsetof(NodeLaw<float>, margin) / sizeof(float)).add_(extra);
  links_.start.select(1, 0).add_(extra);
}

Tensor NodeLaws::operator()(bool holds_homing) const {
  // A substep is unstable from 4 on, and homing and damping take up to 0.8 of that.
  constexpr double kMostGain = 3;
  constexpr double kSharpness = 16;  // of the bound's corner
  Tensor nodes = nodes_.values();
  if (holds_homing) nodes = nodes.detach().where(is_homing_, nodes);
  const std::vector<Tensor> cell =
      cells_.values().view({nodes.size(0), arms_, -1}).split_with_sizes({1, 1, 3, 1}, 2);
  const std::vector<Tensor> spring = of_spring_(springs_.values()).split(1, 1);
  const std::vector<Tensor> link = links_.values().split_with_sizes({1, arms_}, 1);
  const Tensor &stiffness = cell[0], &pull = spring[1], &push = spring[2], &lead = spring[3],
               &viscosity = spring[4];
  const Tensor &weights = link[1], pressure = cell[3].sum(1, true);

  // What each arm and each spring adds to the rows of its nodes.
  const Tensor sizes = weights.abs(), own_sizes = over_starts_(weights).abs();
  const Tensor firmness = stiffest_ * stiffness.add(pressure, 1.5).squeeze(2) *
                          over_starts_(sizes * leads_to_free_).addcmul(own_sizes, is_free_);
  const Tensor of_springs =
      (pull.maximum(push) * (stiffest_ + 2 * lead)).add(viscosity, 2) * (1 + leads_to_free_);
  const Tensor rows = over_starts_(of_springs) +
                      over_ends_(of_start_(firmness) * sizes).addcmul(firmness, own_sizes).sum(1, true);
  // Each is weakened by at least the load of every node that it acts on.
  const Tensor excess =
      (rows * nodes.narrow(1, 0, 1) / kMostGain).to(at::kDouble).clamp_max(1e15).pow(kSharpness);
  const Tensor at_ends = of_end_(excess);
  const auto weakened = [&](const Tensor& sum) { return (sum + 1).pow(-1 / kSharpness).to(at::kFloat); };
  const Tensor of_link = weakened(of_start_(excess) + at_ends);
  const Tensor of_cell = weakened(excess + over_starts_(at_ends * is_near_));

  // The bias is measured from that which leaves the cell at rest.
  const Tensor bias = stiffness * cell[2].addcmul(1 - cell[1], rest_arms_) - pressure * swellings_;
  const Tensor cells = at::cat(
      {at::cat({stiffness, stiffness * cell[1] * rest_lengths_, bias}, 2).flatten(1), pressure.flatten(1)},
      1);
  const Tensor links = at::cat({spring[0], pull * of_link, push * of_link, lead, viscosity * of_link, link[0],
                                weights, of_mate_(weights)},
                               1);
  return at::cat({nodes.flatten(), (cells * of_cell).flatten(), links.flatten()});
}

}  // namespace lissom
