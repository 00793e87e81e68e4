#include "host/mesh/fbx_transform.h"

#include <numbers>

namespace lissom {
namespace {

constexpr double kDegree = std::numbers::pi / 180;

Eigen::Quaterniond euler_turn(const Eigen::Vector3d& degrees, const std::array<int, 3>& axes = {0, 1, 2}) {
  Eigen::Quaterniond turn = Eigen::Quaterniond::Identity();
  for (const int axis : axes)
    turn = Eigen::AngleAxisd(kDegree * degrees[axis], Eigen::Vector3d::Unit(axis)) * turn;
  return turn;
}

}  // namespace

FbxTransform::FbxTransform(const FbxObject& model) {
  constexpr std::array<std::array<int, 3>, 6> kOrders{
      {{0, 1, 2}, {0, 2, 1}, {1, 2, 0}, {1, 0, 2}, {2, 0, 1}, {2, 1, 0}}};
  for (size_t i = 0; i < values.size(); ++i) values[i] = model.vector(kNames[i], i == kScaling ? 1 : 0);
  if (const int64_t order = model.property("RotationOrder").integer(4); order > 0 && order < 6)
    axes = kOrders[order];
}

Eigen::Quaterniond FbxTransform::turn(const Eigen::Vector3d& degrees) const {
  return euler_turn(degrees, axes);
}

Eigen::Vector3d FbxTransform::angles(const Eigen::Quaterniond& turn) const {
  // Of the two solutions, that whose middle angle is within a right angle.
  Eigen::Vector3d found = turn.toRotationMatrix().eulerAngles(axes[2], axes[1], axes[0]) / kDegree;
  if (std::abs(found[1]) > 90) found = Eigen::Vector3d(found[0] + 180, 180 - found[1], found[2] + 180);
  Eigen::Vector3d degrees;
  for (int i = 0; i < 3; ++i) degrees[axes[2 - i]] = std::remainder(found[i], 360);
  return degrees;
}

NodeTransform FbxTransform::local() const {
  const Eigen::Quaterniond rotation = euler_turn(values[kPreRotation]) * turn(values[kRotation]) *
                                      euler_turn(values[kPostRotation]).conjugate();
  const Eigen::Vector3d scaled_origin =
      values[kScalingOffset] + values[kScalingPivot] - values[kScaling].cwiseProduct(values[kScalingPivot]);
  return {.translation = values[kTranslation] + values[kRotationOffset] + values[kRotationPivot] +
                         rotation * (scaled_origin - values[kRotationPivot]),
          .rotation = rotation,
          .scale = values[kScaling]};
}

FbxInheritance::FbxInheritance(const FbxFile& file)
    : parents_(file.nodes.size(), -1), donors_(file.nodes.size(), -1) {
  constexpr int64_t kByAxis = 0, kUsual = 1, kWithoutParent = 2;
  for (size_t node = 1; node < file.nodes.size(); ++node) {
    const auto& [model, parent] = file.nodes[node];
    const int64_t type = model->property("InheritType").integer(4, kUsual);
    if (type != kByAxis && type != kWithoutParent) continue;
    parents_[node] = parent;
    donors_[node] = type == kByAxis ? parent : donors_[parent];
  }
}

std::vector<int> FbxInheritance::scalers(int node) const {
  std::vector<int> nodes;
  for (int above = parents_[node]; above >= 0; above = donors_[above]) nodes.push_back(above);
  return nodes;
}

Eigen::Vector3d FbxInheritance::whole_scale(int node, const Scaling& scaling_of) const {
  Eigen::Vector3d scale = Eigen::Vector3d::Ones();
  for (; node >= 0; node = donors_[node]) scale.array() *= scaling_of(node).array();
  return scale;
}

void FbxInheritance::apply(int node, const Scaling& scaling_of, NodeTransform& local) const {
  if (parents_[node] < 0) return;
  const Eigen::Array3d parents = whole_scale(parents_[node], scaling_of);
  local.unscale = (parents == 0).select(1, parents.inverse());
  local.scale.array() *= whole_scale(donors_[node], scaling_of).array();
}

std::vector<NodeTransform> fbx_locals(const FbxFile& file) {
  std::vector<NodeTransform> own;
  own.reserve(file.nodes.size());
  for (int node = 0; node < std::ssize(file.nodes); ++node) {
    lineage_of(file.path, node, [&](int child) { return file.nodes[child].parent; });  // limits the depth
    own.push_back(FbxTransform(*file.nodes[node].model).local());
  }
  const FbxInheritance inheritance(file);
  std::vector<NodeTransform> locals = own;
  for (int node = 0; node < std::ssize(locals); ++node)
    inheritance.apply(node, [&](int above) { return own[above].scale; }, locals[node]);
  return locals;
}

Eigen::Affine3d fbx_geometric_transform(const FbxObject& model) {
  return NodeTransform{.translation = model.vector("GeometricTranslation", 0),
                       .rotation = euler_turn(model.vector("GeometricRotation", 0)),
                       .scale = model.vector("GeometricScaling", 1)}
      .affine();
}

}  // namespace lissom
