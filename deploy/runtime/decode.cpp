#include <algorithm>

#include "deploy/driver/joint_move.h"
#include "deploy/runtime/c_pose.h"
#include "deploy/runtime/instance.h"
#include "deploy/runtime/packed_shape.h"

namespace lissom {
namespace {

size_t float_stride(size_t bytes) { return bytes == 0 ? 3 : bytes / sizeof(float); }

/// The rows are in the caller's axes.
Affine to_affine(const Pose& pose, const InstanceSettings& settings) {
  const Rotation m = to_matrix(pose.rotation);
  Affine affine{};
  for (size_t j = 0; j < 4; ++j) {
    const Triple column =
        in_axes(settings.axes, j < 3 ? scaled({m[j], m[3 + j], m[6 + j]}, settings.scale) : pose.position);
    for (size_t i = 0; i < 3; ++i) affine[4 * i + j] = static_cast<float>(column[i]);
  }
  return affine;
}

void aim_job(const lissom_instance& instance, const lissom_output& output, ShapeJob& job) {
  const PackedModel& model = *instance.model;
  Pose driver_to_output =
      output.space == LISSOM_SPACE_WORLD ? instance.given.frame : since_bind({}, model.skeleton.bind.front());
  job.shape_to_output = job.anchor_to_output = to_affine(driver_to_output, instance.settings);
  if (model.encoding == Encoding::kWorldAxes) {
    const Quaternion& felt = instance.state.frame_poses[0].frame.rotation;
    driver_to_output.rotation = compose(driver_to_output.rotation, inverse(felt));
    job.shape_to_output = to_affine(driver_to_output, instance.settings);
  }
  job.positions = output.positions;
  job.stride = float_stride(output.position_stride);
}

/// Turns each linked vertex's edge into a position.
void chain_links(const List<uint32_t>& links, const ShapeJob& job) {
  for (size_t i = 0; i < links.size(); i += 2) {
    float* vertex = job.positions + links[i] * job.stride;
    const float* parent = job.positions + links[i + 1] * job.stride;
    for (size_t axis = 0; axis < 3; ++axis) vertex[axis] += parent[axis];
  }
}

/// `points` are in the driver's frame.
void fade_towards_points(const List<float>& points, float share, const ShapeJob& job) {
  for (size_t i = 0; i < points.size(); ++i) {
    const float* row = &job.anchor_to_output[4 * (i % 3)];
    const float* point = &points[i - i % 3];
    float& value = job.positions[i / 3 * job.stride + i % 3];
    value += share * (row[0] * point[0] + row[1] * point[1] + row[2] * point[2] + row[3] - value);
  }
}

void write_normals(const lissom_instance& instance, const ShapeJob& job, const lissom_output& output) {
  if (output.normals == nullptr) return;
  instance.model->normals.write(
      {.values = job.positions, .stride = job.stride},
      {.values = output.normals, .stride = float_stride(output.normal_stride)},
      instance.settings.axes == LISSOM_AXES_MODEL ? Winding::kCounterclockwise : Winding::kClockwise);
}

/// `capsules` must outlast the job.
void add_last_pass(const lissom_instance& instance, std::array<PosedCapsule, kMaxCapsules>& capsules,
                   ShapeJob& job) {
  const PackedSkeleton& skeleton = instance.model->skeleton;
  job.pushes_attached = instance.settings.push_out == 2 || skeleton.garment;
  if (instance.settings.push_out > 0)
    job.capsules =
        pose_capsules(skeleton.capsule_joints, skeleton.capsules, instance.matrices.data(), capsules);
}

void decode_node_model(const lissom_instance& instance, const lissom_output& output) {
  const lissom_model& model = *instance.model;
  NodeRows shown;
  std::array<PosedCapsule, kMaxCapsules> capsules;
  ShapeJob job;
  load_node_job(instance, model.shape, shown, job);
  aim_job(instance, output, job);
  add_last_pass(instance, capsules, job);
  model.kernels.node_shape(model.shape, job);
  chain_links(model.links, job);
  write_normals(instance, job, output);
}

void decode_strands(const lissom_instance& instance, const lissom_output& output) {
  const lissom_model& model = *instance.model;
  std::array<float, size_t{4} * kMaxNodes * kMaxStrands> nodes;
  blend_latents(instance, nodes.data());
  if (const float weight = shown_weight(instance); weight < 1)
    model.settled.fade_towards(nodes.data(), 1 - weight, instance.settings.controls.stiffness);
  for (size_t node = model.latent / 3; node-- > 0;) {  // from three values a node to four
    const std::array spaced{nodes[3 * node], nodes[3 * node + 1], nodes[3 * node + 2], 0.0F};
    std::ranges::copy(spaced, &nodes[4 * node]);
  }
  ShapeJob job;
  job.scale = 1;
  job.mean = model.shape.mean.data();
  job.nodes = nodes.data();
  aim_job(instance, output, job);
  model.kernels.strand_shape(model.shape, job);
  chain_links(model.links, job);
  write_normals(instance, job, output);
}

/// Leaves out the basis vectors that the instance's detail does, by measuring from the settled shape.
void load_partial_shape_job(const lissom_instance& instance, Activations& coefficients, ShapeJob& job) {
  const lissom_model& model = *instance.model;
  for (size_t i = 0; i < model.coefficients; ++i) coefficients[i] -= model.usual_settled[i];
  load_shape_job(instance, model.shape, coefficients, job);
  job.mean = model.shape.settled.data();
  job.pairs = (instance.detail.count() + 1) / 2;
}

List<float> usual_settled_coefficients(const lissom_model& model) {
  List<float> coefficients(model.has_decoder() ? model.coefficients : model.node_rest.size());
  if (!coefficients.empty())
    model.settled.fade_towards(coefficients.data(), 1, model.controls.usual().stiffness);
  return coefficients;
}

List<float> settled_points(const lissom_model& model) {
  const lissom_instance bound{.model = &model,
                              .detail = {.from = 1, .to = 1},
                              .matrices = List<float>(model.skeleton.skinning_size())};
  List<float> points(3 * model.shape.vertices);
  Activations coefficients{};
  std::ranges::copy(model.usual_settled, coefficients.begin());
  ShapeJob job;
  load_shape_job(bound, model.shape, coefficients, job);
  aim_job(bound, {.positions = points.data()}, job);
  model.kernels.shapes(model.shape, &job, 1);
  chain_links(model.links, job);
  return points;
}

/// Many importers hold weights to 0..1, so each coefficient has a target for each way from the settled shape.
void scale_morph_targets(lissom_model& model) {
  const auto& [low, high] = model.coefficient_range;
  for (size_t i = 0; i < model.coefficients; ++i) {
    const float slack = kRangeSlack * (high[i] - low[i]) + 1e-9F;
    const float settled = model.has_nodes() ? 0 : model.usual_settled[i];
    model.morph_gain.insert(model.morph_gain.end(),
                            {1 / (high[i] + slack - settled), 1 / (low[i] - slack - settled)});
  }
}

}  // namespace

void load_shape_job(const lissom_instance& instance, const PackedShape& shape,
                    const Activations& coefficients, ShapeJob& job) {
  job.scale = shape.basis.row_scale[0] *
              instance.model->kernels.quantize(shape.basis, coefficients.data(), job.coefficients.data());
  job.matrices = instance.matrices.data();
  job.skin_fade = 1 - shown_weight(instance);
  job.mean = shape.mean.data();
  job.pairs = shape.basis.pairs;
}

void decode(std::span<const lissom_instance* const> group, const lissom_output* outputs) {
  const lissom_model& model = *group.front()->model;
  if (!model.has_decoder()) {
    for (size_t n = 0; n < group.size(); ++n)
      (model.has_nodes() ? decode_node_model : decode_strands)(*group[n], outputs[n]);
    return;
  }
  Activations values[kGroup];
  decode_coefficients(group, values);

  ShapeJob jobs[kGroup];
  std::array<PosedCapsule, kMaxCapsules> capsules[kGroup];
  for (size_t n = 0; n < group.size(); ++n) {
    const lissom_instance& instance = *group[n];
    if (instance.detail.whole() < model.coefficients) {
      load_partial_shape_job(instance, values[n], jobs[n]);
    } else {
      load_shape_job(instance, model.shape, values[n], jobs[n]);
    }
    aim_job(instance, outputs[n], jobs[n]);
    add_last_pass(instance, capsules[n], jobs[n]);
  }
  model.kernels.shapes(model.shape, jobs, group.size());
  for (size_t n = 0; n < group.size(); ++n) {
    chain_links(model.links, jobs[n]);
    if (const float weight = shown_weight(*group[n]); weight < 1)
      fade_towards_points(model.rigid_points, 1 - weight, jobs[n]);
    write_normals(*group[n], jobs[n], outputs[n]);
  }
}

}  // namespace lissom

lissom_model::lissom_model(const lissom::ModelData& data, uint32_t identity)
    : PackedModel(data, identity), settled(*this), usual_settled(lissom::usual_settled_coefficients(*this)) {
  if (has_decoder()) shape.settled = lissom::pack_mean_with(data, usual_settled, kernels.lanes);
  // Strands have no surface, so any points will do for their normals.
  lissom::List<float> points = has_decoder() ? lissom::settled_points(*this) : data.mean;
  normals = {data.triangles, lissom::find_model_twins(data, points, size), {.values = points.data()}};
  if (encoding == lissom::Encoding::kWorldAxes) rigid_points = std::move(points);
  if (skeleton.present) lissom::scale_morph_targets(*this);
}
