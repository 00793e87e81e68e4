#include "deploy/runtime/c_pose.h"
#include "deploy/runtime/instance.h"

namespace lissom {
namespace {

/// `fallback` for a vector that has no direction.
Triple unit(const Triple& v, const Triple& fallback) {
  const double size = length(v);
  return size > 1e-9 && size < 1e30 ? scaled(v, 1 / size) : fallback;
}

Triple cross_product(const Triple& a, const Triple& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

/// The rotation whose x and y axes are nearest to those, with neither preferred.
Quaternion rotation_along(const Triple& along_x, const Triple& along_y) {
  const Triple a = unit(along_x, {1, 0, 0}), b = unit(along_y, {0, 1, 0});
  const Triple sum = unit(added(a, b), {}), difference = unit(added(a, b, -1), {});
  const Triple x = scaled(added(sum, difference), std::sqrt(0.5));
  const Triple y = scaled(added(sum, difference, -1), std::sqrt(0.5));
  const Triple z = cross_product(x, y);
  // Each row is the quaternion times one of its own values. The largest of those loses the least precision.
  const std::array<Quaternion, 4> rows{{{1 + x[0] - y[1] - z[2], x[1] + y[0], x[2] + z[0], y[2] - z[1]},
                                        {x[1] + y[0], 1 - x[0] + y[1] - z[2], y[2] + z[1], z[0] - x[2]},
                                        {x[2] + z[0], y[2] + z[1], 1 - x[0] - y[1] + z[2], x[1] - y[0]},
                                        {y[2] - z[1], z[0] - x[2], x[1] - y[0], 1 + x[0] + y[1] + z[2]}}};
  size_t best = 0;
  for (size_t i = 1; i < rows.size(); ++i) best = rows[i][i] > rows[best][best] ? i : best;
  return normalized(rows[best]);
}

}  // namespace

void decode_bones(const lissom_instance& instance, lissom_pose* world) {
  const PackedSkeleton& skeleton = instance.model->skeleton;
  std::array<float, 3 * kMarkersOfABone * kMaxBones> markers;
  ShapeJob job;
  job.shape_to_output = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0};
  job.positions = markers.data();
  job.stride = 3;
  if (instance.model->has_nodes()) {
    NodeRows shown;
    load_node_job(instance, skeleton.markers, shown, job);
    instance.model->kernels.node_shape(skeleton.markers, job);
  } else {
    Activations coefficients;
    decode_coefficients(std::array{&instance}, &coefficients);
    load_shape_job(instance, skeleton.markers, coefficients, job);
    instance.model->kernels.shapes(skeleton.markers, &job, 1);
  }

  const Pose& frame = instance.given.frame;
  const auto point = [](const float* values) { return Triple{values[0], values[1], values[2]}; };
  for (size_t bone = 0; bone < skeleton.bone_names.size(); ++bone) {
    const float* own = &markers[3 * kMarkersOfABone * bone];
    const Triple center = point(own);
    const Quaternion turn =
        rotation_along(added(point(own + 3), center, -1), added(point(own + 6), center, -1));
    const Triple origin = added(center, rotate(turn, point(&skeleton.levers[3 * bone])));
    const Pose pose{
        .position = added(frame.position, rotate(frame.rotation, origin), instance.settings.scale),
        .rotation = compose(frame.rotation, turn)};
    world[bone] = to_c_pose(in_axes(instance.settings.axes, pose));
  }
}

}  // namespace lissom
