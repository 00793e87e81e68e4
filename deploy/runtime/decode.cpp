#include <algorithm>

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
  const Pose driver_to_output = world ? pose : Pose{};
  const Pose axes_to_output =
      world ? Pose{.position = pose.position} : Pose{.rotation = inverse(pose.rotation)};
  job.anchor_to_output = to_affine(driver_to_output);
  job.shape_to_output =
      model.encoding == Encoding::kDriverFrame ? job.anchor_to_output : to_affine(axes_to_output);
  job.positions = output.positions;
  job.stride = float_stride(output.position_stride);
}

void prepare_job(const PackedModel& model, const Activations& coefficients, const Pose& pose,
                 const lissom_output& output, ShapeJob& job) {
  const FixedMatrix& basis = model.shape.basis;
  job.scale =
      basis.row_scale[0] * model.kernels.quantize(basis, coefficients.data(), job.coefficients.data());
  aim_job(model, pose, output, job);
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

void blend_latents(const InstanceState& state, float* shown) {
  const auto& [last, before] = state.latents;
  const auto behind = static_cast<float>(1 - state.shown);
  for (size_t i = 0; i < last.size(); ++i) shown[i] = last[i] + behind * (before[i] - last[i]);
}

void decode_strands(const lissom_instance& instance, const lissom_output& output) {
  const lissom_model& model = *instance.model;
  std::array<float, size_t{4} * kMaxNodes * kMaxStrands> nodes;
  blend_latents(instance.state, nodes.data());
  if (const InstanceSettings& settings = instance.settings; settings.weight < 1)
    model.settled.fade_towards(nodes.data(), 1 - settings.weight, settings.controls.stiffness);
  for (size_t node = model.latent / 3; node-- > 0;) {  // from three values a node to four
    const std::array spaced{nodes[3 * node], nodes[3 * node + 1], nodes[3 * node + 2], 0.0F};
    std::ranges::copy(spaced, &nodes[4 * node]);
  }
  ShapeJob job;
  job.scale = 1;
  job.nodes = nodes.data();
  aim_job(model, instance.state.frame_poses[0], output, job);
  model.kernels.strand_shape(model.shape, job);
  chain_links(model.links, job);
  write_normals(model, job, output);
}

std::vector<float> settled_points(const PackedModel& model, const SettledShape& settled) {
  Activations coefficients{};
  settled.fade_towards(coefficients.data(), 1, model.controls.usual().stiffness);
  std::vector<float> points(3 * model.shape.vertices);
  ShapeJob job;
  prepare_job(model, coefficients, {}, {.positions = points.data()}, job);
  model.kernels.shapes(model.shape, &job, 1);
  chain_links(model.links, job);
  return points;
}

}  // namespace

void decode(std::span<const lissom_instance* const> group, const lissom_output* outputs) {
  const lissom_model& model = *group.front()->model;
  if (model.strands.count > 0) {
    for (size_t n = 0; n < group.size(); ++n) decode_strands(*group[n], outputs[n]);
    return;
  }
  Activations values[kGroup];
  for (size_t n = 0; n < group.size(); ++n) blend_latents(group[n]->state, values[n].data());
  model.decoder.run(values, group.size());

  ShapeJob jobs[kGroup];
  for (size_t n = 0; n < group.size(); ++n) {
    const InstanceSettings& settings = group[n]->settings;
    hold_within(model.coefficient_range, values[n].data());
    if (settings.weight < 1 && model.rigid_points.empty())
      model.settled.fade_towards(values[n].data(), 1 - settings.weight, settings.controls.stiffness);
    prepare_job(model, values[n], group[n]->state.frame_poses[0], outputs[n], jobs[n]);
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
  std::vector<float> points = strands.count > 0 ? data.mean : lissom::settled_points(*this, settled);
  normals = {data.triangles, lissom::find_model_twins(data, points, size), {.values = points.data()}};
  if (encoding == lissom::Encoding::kWorldAxes) rigid_points = std::move(points);
}
