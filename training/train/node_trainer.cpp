#include <ATen/ops/linalg_eigh.h>
#include <ATen/ops/randn.h>
#include <fmt/format.h>

#include "deploy/driver/node_step.h"
#include "host/base/progress.h"
#include "training/eval/agreement.h"
#include "training/networks/lesson_op.h"
#include "training/networks/node_laws.h"
#include "training/nodes/node_body.h"
#include "training/nodes/node_mesh.h"
#include "training/nodes/node_store.h"
#include "training/nodes/skeleton_fit.h"
#include "training/train/models.h"

namespace lissom {
namespace {

NodeLayout common_layout(const Body& body, const NodeLayoutPlan& plan, const TrainingContext& context) {
  Progress progress(context.monitor, "nodes");
  if (const size_t pieces = free_components(body).size(); 2 * pieces > kMaxNodeCount)
    throw std::runtime_error(
        fmt::format("the body has {} loose pieces, and a node model may have {} nodes; lower [mesh] budget",
                    pieces, kMaxNodeCount));
  NodeLayout layout;
  const auto lay_out = [&] {
    constexpr double kAffordable = 720;  // Hz
    layout = lay_out_nodes(body, plan);
    const double excess = substep_rate(body, layout, plan) / kAffordable;
    if (!plan.fewest || excess <= 1) return;
    NodeLayoutPlan fewer = plan;
    fewer.nodes = std::max(*plan.fewest, static_cast<int>(plan.nodes / (excess * excess)));
    layout = lay_out_nodes(body, fewer);
  };
  common_values(context).once("nodes", lay_out, layout.vertices, layout.free_count, layout.spacing,
                              layout.masses, layout.distances, layout.near, layout.far);
  if (layout.vertices.size() > kMaxNodeCount)
    throw std::runtime_error(
        fmt::format("the body needs {} nodes with its pins, and a model may have {}; lower [train] nodes or "
                    "[mesh] budget",
                    layout.count(), kMaxNodeCount));
  progress.finish(fmt::format("{} free and {} pinned, {:.3g} m apart", layout.free_count,
                              layout.count() - layout.free_count, layout.spacing));
  return layout;
}

/// Sets the constants of a force network, from the states that the nodes reach on those takes.
void shape_network(const ForcePlan& plan, const Lessons& takes, size_t pose_code, double h, NodeBody& nodes) {
  constexpr double kLeastShare = 0.3;  // of the variance in its group. A faint input is only partly magnified
  const int64_t coordinates = 3 * int64_t{nodes.free_count},
                latent = std::min<int64_t>(plan.latent, coordinates);
  const auto code = static_cast<int64_t>(pose_code);
  const Tensor slots = takes.slots_before(0);
  const auto rows_of = [&](const Tensor& table) { return table.index_select(0, slots).cpu(); };
  const Tensor targets = rows_of(takes.targets()), spread = targets - targets.mean(0);
  const Tensor basis = std::get<1>(at::linalg_eigh(spread.t().mm(spread))).flip(1).narrow(1, 0, latent);
  const Tensor states = rows_of(takes.states()).view({slots.size(0), 2, -1}).narrow(2, 0, coordinates);
  const Tensor inputs = at::cat({states.matmul(basis).flatten(1), rows_of(takes.features())}, 1);
  std::vector<Tensor> variances =
      deviation(inputs).square().split_with_sizes({latent, latent, 3, 3, 1, code, code});
  for (Tensor& group : variances) group = group + kLeastShare * group.mean();
  // Gravity is three inputs of many, yet from another side it makes all the others mean something else.
  constexpr double kGravityCounts = 9;
  variances[2] = variances[2] / kGravityCounts;
  // An input that hardly varies here would be magnified without limit elsewhere.
  const Tensor centers = inputs.mean(0), deviations = at::cat(variances).sqrt();
  const Tensor gains = (deviations > 1e-4 * centers.abs() + 1e-12) / (deviations + 1e-30);
  const Tensor squares = std::get<0>(((inputs - centers) * gains).square().sum(1).sort());
  nodes.basis = to_vector(basis);
  nodes.centers = to_vector(centers);
  nodes.gains = to_vector(gains);
  nodes.network = {
      .latent = static_cast<int>(latent),
      .features = static_cast<int>(kNodeFeatures + 2 * code),
      .hidden = plan.hidden,
      .strongest = static_cast<float>(plan.strongest * h * h),
      .familiar =
          1 +
          squares[std::lround(plan.familiar_share * static_cast<double>(squares.size(0) - 1))].item<float>()};
}

/// In units of its pace. The last layer starts at 0, so the nodes start as they are.
std::vector<Tensor> network_weights(const ForceShape& shape, double pace, at::Device device) {
  std::vector<Tensor> layers;
  for (int layer = 0; shape.latent > 0 && layer < ForceShape::kLayers; ++layer) {
    const double scale = layer + 1 < ForceShape::kLayers ? 1 / (pace * std::sqrt(shape.width(layer))) : 0;
    layers.push_back((scale * at::randn({shape.width(layer) + 1, shape.width(layer + 1)}))
                         .to(device)
                         .set_requires_grad(true));
  }
  return layers;
}

class NodeTrainer {
 public:
  NodeTrainer(const NodePlan& plan, ModelData data, const TrainingJob& job)
      : plan_(plan),
        job_(job),
        body_(job.body),
        context_(job.context),
        device_(device_at(context_.hardware.cuda_index())),
        data_(std::move(data)),
        layout_(common_layout(body_, plan_.layout, context_)),
        substeps_(std::max(
            1, static_cast<int>(std::ceil(substep_rate(body_, layout_, plan_.layout) * data_.step - 0.2)))),
        h_(data_.step / substeps_),
        nodes_(make_node_body(body_, layout_, h_, substeps_)),
        decoder_(fit_node_decoder(body_, layout_)),
        laws_(body_, nodes_, guess_laws(body_, layout_, nodes_, h_), layout_.spacing, h_, device_) {}

  /// From the potential alone, on the states that the model itself reaches.
  StageReport learn_physics() {
    constexpr int64_t kStepsBetweenPlays = 30;
    const Takes practice = job_.make_practice(std::lround(plan_.practice_seconds / data_.step));
    probe_ = practice.front();
    if (body_.rigging) fit_skeleton(body_, practice, data_, common_values(context_));
    store_nodes(nodes_, data_);
    store_decoder(body_, decoder_, data_);
    NodeBody meshed = nodes_;
    add_node_mesh(body_, layout_, decoder_, plan_.potential, h_, meshed);
    const Lessons lessons(node_backend(meshed, context_.hardware), meshed,
                          make_reels(data_, meshed, practice), device_);
    const LessonSettings settings{.kind = Lesson::kPotential,
                                  .relaxations = plan_.potential.relaxations,
                                  .slip_gain = static_cast<float>(plan_.potential.slip_gain),
                                  .longest_slip = static_cast<float>(0.03 * layout_.spacing)};
    const double fall = 9.81 * h_ * h_;  // in a substep
    Stage stage = stage_of(lessons, settings, plan_.first_stage, fall * fall, kStepsBetweenPlays, 0);
    stage.name = "potential";
    return job_.run(stage);
  }

  /// From short rollouts.
  StageReport follow_takes(const RolloutPlan& rollouts) {
    const Takes& takes = job_.train;
    constexpr int64_t kStepsBetweenPlays = 100;
    decoder_ = fit_decoder_to_takes(body_, layout_, decoder_, takes);
    store_decoder(body_, decoder_, data_);
    const NodeEncoder encoder(body_, layout_, decoder_);
    const auto make_lessons = [&] {
      return Lessons(node_backend(nodes_, context_.hardware), nodes_,
                     make_reels(data_, nodes_, takes, &encoder), device_);
    };
    if (rollouts.force) {
      force_ = *rollouts.force;
      const auto shape = [&] {
        const Lessons bare = make_lessons();
        bare.play(values().detach());
        shape_network(force_, bare, data_.pose_code, h_, nodes_);
      };
      common_values(context_).once("force network", shape, nodes_.network, nodes_.basis, nodes_.centers,
                                   nodes_.gains);
      weights_ = network_weights(nodes_.network, force_.pace, device_);
    }
    const Lessons lessons = make_lessons();
    const double motion = 0.1 * body_.size();
    const LessonSettings settings{
        .kind = Lesson::kFollow,
        .frames = std::clamp(static_cast<int>(std::lround(rollouts.seconds / data_.step)), 1,
                             lessons.longest_reel() - 1),
        .move_weight = static_cast<float>(rollouts.velocity_seconds / data_.step),
        .speed_weight = static_cast<float>(rollouts.speed_seconds / data_.step),
        .floor = static_cast<float>(rollouts.floor * motion)};
    const double nudge = 1 - std::pow(1 - rollouts.nudge, 30 * data_.step);
    const StageReport report = job_.run_integrator(
        stage_of(lessons, settings, rollouts.stage, motion, kStepsBetweenPlays, static_cast<float>(nudge)),
        [this]() -> const ModelData& { return snapshot(); });
    laws_.widen_margins(rollouts.clearance * layout_.spacing);
    return report;
  }

  const ModelData& snapshot() {
    store_laws(nodes_, to_vector(values()), data_);
    return data_;
  }

  double disagreement() { return largest_node_disagreement(snapshot(), nodes_, to_vector(values()), probe_); }

 private:
  /// The network's force is off with that chance.
  Tensor values(double dropout = 0) const {
    if (weights_.empty()) return laws_();
    std::vector<Tensor> parts{laws_()};
    for (const Tensor& layer : weights_) parts.push_back(force_.pace * layer.flatten());
    if (dropout > 0) parts.back() = parts.back() * (at::rand({}, device_) >= dropout);
    return at::cat(parts);
  }

  /// The loss is a mean over the batch, in that unit. `lessons` and `settings` must outlast the stage.
  Stage stage_of(const Lessons& lessons, const LessonSettings& settings, const NodeStagePlan& plan,
                 double unit, int64_t steps_between_plays, float nudge) const {
    std::vector<Tensor> parameters = laws_.parameters();
    parameters.insert(parameters.end(), weights_.begin(), weights_.end());
    const int batch = plan.batch;
    const auto loss = [=, this, &lessons, &settings, slots = lessons.slots_before(settings.frames)] {
      const auto [first, count] = context_.hardware.ranks->share_of(batch);
      const Tensor drawn = slots.index_select(0, random_rows(slots, batch)).narrow(0, first, count);
      // The potential would use the homes for any stiffness that the springs cannot bear, and so freeze the
      // part.
      const Tensor laws = settings.kind == Lesson::kPotential ? laws_(true) : values(force_.dropout);
      return lessons.loss(laws, settings, drawn) / (batch * unit);
    };
    const auto refresh = [=, this, &lessons](int64_t step, double) {
      if (step % steps_between_plays != 0) return false;
      const at::NoGradGuard no_grad;
      lessons.play(values(), nudge);
      return true;
    };
    return {.schedule = plan.schedule,
            .parameters = parameters,
            .loss = loss,
            .refresh = refresh,
            .refreshes_in_place = true,
            .splits_batch = true};
  }

  const NodePlan& plan_;
  const TrainingJob& job_;
  const Body& body_;
  const TrainingContext& context_;
  at::Device device_;
  ModelData data_;
  NodeLayout layout_;
  int substeps_;
  double h_;  // s
  NodeBody nodes_;
  NodeDecoder decoder_;
  NodeLaws laws_;
  std::vector<Tensor> weights_;  // of the network
  ForcePlan force_;
  Take probe_;  // of the practice motion
};

}  // namespace

Trained train_nodes(const NodePlan& plan, ModelData data, const TrainingJob& job) {
  data.order = 2;
  NodeTrainer trainer(plan, std::move(data), job);
  StageReport report = trainer.learn_physics();
  report.score = INFINITY;  // no take has judged it
  if (plan.rollouts) report = trainer.follow_takes(*plan.rollouts);
  return {.model = trainer.snapshot(),
          .backend = job.context.hardware.accelerator ? "nodes CUDA" : "nodes CPU",
          .autoencoder = {},
          .integrator = report,
          .node_disagreement = trainer.disagreement()};
}

}  // namespace lissom
