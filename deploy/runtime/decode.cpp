#include <algorithm>

#include "deploy/runtime/instance.h"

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

void aim(ShapeJob& job, Encoding encoding, const Pose& pose, const lissom_output& output) {
  const bool world = output.space == LISSOM_SPACE_WORLD;
  const Pose driver_to_output = world ? pose : Pose{};
  const Pose axes_to_output =
      world ? Pose{.position = pose.position} : Pose{.rotation = inverse(pose.rotation)};
  job.anchor_to_output = to_affine(driver_to_output);
  job.shape_to_output = encoding == Encoding::kDriverFrame ? job.anchor_to_output : to_affine(axes_to_output);
  job.positions = output.positions;
  job.stride = float_stride(output.position_stride);
}

/// Turns each linked vertex's edge into a position.
void chain_links(const std::vector<uint32_t>& links, float* positions, size_t stride) {
  for (size_t i = 0; i < links.size(); i += 2) {
    float* vertex = positions + links[i] * stride;
    const float* parent = positions + links[i + 1] * stride;
    for (size_t axis = 0; axis < 3; ++axis) vertex[axis] += parent[axis];
  }
}

/// Area-weighted.
void write_normals(const PackedModel& model, const lissom_output& output) {
  const size_t stride = float_stride(output.normal_stride);
  const size_t position_stride = float_stride(output.position_stride);
  for (size_t vertex = 0; vertex < model.shape.vertices; ++vertex)
    std::fill_n(output.normals + vertex * stride, 3, 0.0F);
  for (size_t i = 0; i < model.triangles.size(); i += 3) {
    const uint32_t* corners = &model.triangles[i];
    const auto edge = [&](size_t corner, size_t axis) {
      return output.positions[corners[corner] * position_stride + axis % 3] -
             output.positions[corners[0] * position_stride + axis % 3];
    };
    std::array<float, 3> normal;
    for (size_t k = 0; k < 3; ++k)
      normal[k] = edge(1, k + 1) * edge(2, k + 2) - edge(1, k + 2) * edge(2, k + 1);
    for (size_t corner = 0; corner < 3; ++corner) {
      for (size_t k = 0; k < 3; ++k) output.normals[corners[corner] * stride + k] += normal[k];
    }
  }
  for (size_t vertex = 0; vertex < model.shape.vertices; ++vertex) {
    float* normal = output.normals + vertex * stride;
    const float size = std::sqrt(normal[0] * normal[0] + normal[1] * normal[1] + normal[2] * normal[2]);
    const float gain = size > 0 ? 1 / size : 0;
    for (size_t k = 0; k < 3; ++k) normal[k] *= gain;
  }
}

}  // namespace

void decode(std::span<const lissom_instance* const> group, const lissom_output* outputs) {
  const PackedModel& model = *group.front()->model;
  Activations values[kGroup];
  for (size_t n = 0; n < group.size(); ++n) {
    const auto& [last, before] = group[n]->state.latents;
    const auto behind = static_cast<float>(1 - group[n]->state.shown);
    for (size_t i = 0; i < model.latent; ++i) values[n][i] = last[i] + behind * (before[i] - last[i]);
  }
  model.decoder.run(values, group.size());

  ShapeJob jobs[kGroup];
  for (size_t n = 0; n < group.size(); ++n) {
    hold_within(model.coefficient_range, values[n].data());
    const float faded = 1 - group[n]->settings.weight;
    for (size_t i = 0; i < model.coefficients; ++i)
      values[n][i] += faded * (model.rest_coefficients[i] - values[n][i]);
    const FixedMatrix& basis = model.shape.basis;
    jobs[n].scale =
        basis.row_scale[0] * model.kernels.quantize(basis, values[n].data(), jobs[n].coefficients.data());
    aim(jobs[n], model.encoding, group[n]->state.frame_poses[0], outputs[n]);
  }
  model.kernels.shapes(model.shape, jobs, group.size());
  for (size_t n = 0; n < group.size(); ++n) {
    chain_links(model.links, jobs[n].positions, jobs[n].stride);
    if (outputs[n].normals != nullptr) write_normals(model, outputs[n]);
  }
}

}  // namespace lissom
