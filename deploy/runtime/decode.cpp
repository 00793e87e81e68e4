#include <algorithm>

#include "deploy/driver/joint_move.h"
#include "deploy/runtime/instance.h"
#include "deploy/runtime/twins.h"

namespace lissom {
namespace {

size_t float_stride(size_t bytes) { return bytes == 0 ? 3 : bytes / sizeof(float); }

Affine to_affine(const Pose& pose) {
  const Rotation rotation = to_matrix(pose.rotation);
  Affine affine{};
  for (size_t i = 0; i < 9; ++i) affine[i + i / 3] = static_cast<float>(rotation[i]);
  for (size_t i = 0; i < 3; ++i) affine[4 * i + 3] = static_cast<float>(pose.position[i]);
  return affine;
}

void aim_job(const PackedModel& model, const Pose& pose, const lissom_output& output, ShapeJob& job) {
  const bool world = output.space == LISSOM_SPACE_WORLD;
  const Pose driver_to_output = world ? pose : since_bind({}, model.skeleton.bind.front());
  const Pose axes_to_output =
      world ? Pose{.position = pose.position} : Pose{.rotation = inverse(pose.rotation)};
  job.anchor_to_output = to_affine(driver_to_output);
  job.shape_to_output =
      model.encoding == Encoding::kDriverFrame ? job.anchor_to_output : to_affine(axes_to_output);
  job.positions = output.positions;
  job.stride = float_stride(output.position_stride);
}

/// Turns each linked vertex's edge into a position.
void chain_links(const std::vector<uint32_t>& links, const ShapeJob& job) {
  for (size_t i = 0; i < links.size(); i += 2) {
    float* vertex = job.positions + links[i] * job.stride;
    const float* parent = job.positions + links[i + 1] * job.stride;
    for (size_t axis = 0; axis < 3; ++axis) vertex[axis] += parent[axis];
  }
}

/// `points` are in the driver's frame.
void fade_towards_points(const std::vector<float>& points, float share, const ShapeJob& job) {
  for (size_t i = 0; i < points.size(); ++i) {
    const float* row = &job.anchor_to_output[4 * (i % 3)];
    const float* point = &points[i - i % 3];
    float& value = job.positions[i / 3 * job.stride + i % 3];
    value += share * (row[0] * point[0] + row[1] * point[1] + row[2] * point[2] + row[3] - value);
  }
}

void write_normals(const lissom_model& model, const ShapeJob& job, const lissom_output& output) {
  if (output.normals == nullptr) return;
  model.normals.write({.values = job.positions, .stride = job.stride},
                      {.values = output.normals, .stride = float_stride(output.normal_stride)});
}

void blend_latents(const lissom_instance& instance, float* shown) {
  const InstanceState& state = instance.state;
  const bool trails = instance.ahead.empty();
  const std::vector<float>&last = state.latents[0], &other = trails ? state.latents[1] : instance.ahead;
  const auto share = static_cast<float>(trails ? 1 - state.shown : std::max(state.phase, 0.0));
  for (size_t i = 0; i < last.size(); ++i) shown[i] = last[i] + share * (other[i] - last[i]);
}

void decode_strands(const lissom_instance& instance, const lissom_output& output) {
  const lissom_model& model = *instance.model;
  std::array<float, size_t{4} * kMaxNodes * kMaxStrands> nodes;
  blend_latents(instance, nodes.data());
  if (const InstanceSettings& settings = instance.settings; settings.weight < 1)
    model.settled.fade_towards(nodes.data(), 1 - settings.weight, settings.controls.stiffness);
  for (size_t node = model.latent / 3; node-- > 0;) {  // from three values a node to four
    const std::array spaced{nodes[3 * node], nodes[3 * node + 1], nodes[3 * node + 2], 0.0F};
    std::ranges::copy(spaced, &nodes[4 * node]);
  }
  ShapeJob job;
  job.scale = 1;
  job.nodes = nodes.data();
  aim_job(model, instance.state.frame_poses[0].frame, output, job);
  model.kernels.strand_shape(model.shape, job);
  chain_links(model.links, job);
  write_normals(model, job, output);
}

Activations usual_settled_coefficients(const lissom_model& model) {
  Activations coefficients{};
  model.settled.fade_towards(coefficients.data(), 1, model.controls.usual().stiffness);
  return coefficients;
}

std::vector<float> settled_points(const lissom_model& model) {
  const lissom_instance bound{.model = &model, .posture = std::vector<float>(model.skeleton.posture_size())};
  std::vector<float> points(3 * model.shape.vertices);
  ShapeJob job;
  load_shape_job(bound, model.shape, usual_settled_coefficients(model), job);
  aim_job(model, {}, {.positions = points.data()}, job);
  model.kernels.shapes(model.shape, &job, 1);
  chain_links(model.links, job);
  return points;
}

/// Many importers hold weights to 0..1, so each coefficient has a target for each way from the settled shape.
void scale_morph_targets(lissom_model& model) {
  const Activations settled = usual_settled_coefficients(model);
  const auto& [low, high] = model.coefficient_range;
  for (size_t i = 0; i < model.coefficients; ++i) {
    const float slack = kRangeSlack * (high[i] - low[i]) + 1e-9F;
    model.morph_center.push_back(settled[i]);
    model.morph_gain.insert(model.morph_gain.end(),
                            {1 / (high[i] + slack - settled[i]), 1 / (low[i] - slack - settled[i])});
  }
}

}  // namespace

void load_shape_job(const lissom_instance& instance, const PackedShape& shape,
                    const Activations& coefficients, ShapeJob& job) {
  job.scale = shape.basis.row_scale[0] *
              instance.model->kernels.quantize(shape.basis, coefficients.data(), job.coefficients.data());
  job.posture = instance.posture.data();
  job.skin_fade = 1 - instance.settings.weight;
}

void decode_coefficients(std::span<const lissom_instance* const> group, Activations* values) {
  const lissom_model& model = *group.front()->model;
  for (size_t n = 0; n < group.size(); ++n) {
    const InstanceState& state = group[n]->state;
    blend_latents(*group[n], values[n].data());
    std::copy_n(state.frame_poses[0].code.begin(), model.pose_code, &values[n][model.latent]);
    hold_within(model.skeleton.code_range, &values[n][model.latent]);
  }
  model.decoder.run(values, group.size());
  for (size_t n = 0; n < group.size(); ++n) {
    const InstanceSettings& settings = group[n]->settings;
    hold_within(model.coefficient_range, values[n].data());
    if (settings.weight < 1 && model.rigid_points.empty())
      model.settled.fade_towards(values[n].data(), 1 - settings.weight, settings.controls.stiffness);
  }
}

void decode(std::span<const lissom_instance* const> group, const lissom_output* outputs) {
  const lissom_model& model = *group.front()->model;
  if (model.strands.count > 0) {
    for (size_t n = 0; n < group.size(); ++n) decode_strands(*group[n], outputs[n]);
    return;
  }
  Activations values[kGroup];
  decode_coefficients(group, values);

  ShapeJob jobs[kGroup];
  std::array<PosedCapsule, kMaxCapsules> capsules[kGroup];
  for (size_t n = 0; n < group.size(); ++n) {
    const lissom_instance& instance = *group[n];
    load_shape_job(instance, model.shape, values[n], jobs[n]);
    aim_job(model, instance.state.frame_poses[0].frame, outputs[n], jobs[n]);
    jobs[n].pushes_attached = instance.settings.push_out == 2;
    if (instance.settings.push_out > 0)
      jobs[n].capsules = model.skeleton.pose_capsules(instance.posture.data(), capsules[n]);
  }
  model.kernels.shapes(model.shape, jobs, group.size());
  for (size_t n = 0; n < group.size(); ++n) {
    chain_links(model.links, jobs[n]);
    if (const float weight = group[n]->settings.weight; weight < 1)
      fade_towards_points(model.rigid_points, 1 - weight, jobs[n]);
    write_normals(model, jobs[n], outputs[n]);
  }
}

}  // namespace lissom

lissom_model::lissom_model(const lissom::ModelData& data, uint32_t identity)
    : PackedModel(data, identity), settled(*this) {
  // Strands have no surface, so any points will do for their normals.
  std::vector<float> points = strands.count > 0 ? data.mean : lissom::settled_points(*this);
  normals = {data.triangles, lissom::find_model_twins(data, points, size), {.values = points.data()}};
  if (encoding == lissom::Encoding::kWorldAxes) rigid_points = std::move(points);
  if (skeleton.present) lissom::scale_morph_targets(*this);
}
