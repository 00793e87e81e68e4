#include "training/nodes/skeleton_fit.h"

#include "host/driver/skinning.h"
#include "host/rig/skeleton.h"

namespace lissom {
namespace {

constexpr size_t kFittedPoses = 3000;

std::vector<SkinningMatrices> sample_poses(const Rigging& rigging, const Takes& takes) {
  const size_t stride = 1 + frame_count(takes) / kFittedPoses;
  std::vector<SkinningMatrices> poses;
  for (const Take& take : takes) {
    for (size_t frame = poses.size() % stride; frame < take.poses.size(); frame += stride)
      poses.push_back(skinning_matrices(rigging, take.poses[frame]));
  }
  return poses;
}

/// A quadratic form on the skinning matrices: a weighted sum of how far it moves some points.
class SkinningMetric {
 public:
  explicit SkinningMetric(size_t joints)
      : form_(Eigen::MatrixXd::Zero(kMatrixValues * joints, kMatrixValues * joints)) {}

  void add(const Vec3<float>& point, std::span<const SkinWeight> entries, float SkinWeight::* kind,
           double weight) {
    const Eigen::Vector4d x(point.x, point.y, point.z, 1);
    const auto column = [](const SkinWeight& entry, int axis, int k) {
      return static_cast<int>(kMatrixValues) * entry.joint + (k < 3 ? 3 * axis + k : 9 + axis);
    };
    for (const SkinWeight& a : entries) {
      for (const SkinWeight& b : entries) {
        for (int i = 0; i < 3 * 16; ++i)
          form_(column(a, i / 16, i % 4), column(b, i / 16, i / 4 % 4)) +=
              weight * a.*kind * b.*kind * x[i % 4] * x[i / 4 % 4];
      }
    }
  }
  const Eigen::MatrixXd& form() const { return form_; }

 private:
  Eigen::MatrixXd form_;
};

Eigen::MatrixXd skinning_metric(const Body& body) {
  // Beside the free vertices' mass, which is 1. A small patch that is touched or held moves much more.
  constexpr double kCapsuleWeight = 0.25;
  constexpr double kSeamWeight = 3;
  constexpr double kLeverWeight = 0.2;  // a bone that turns the seam a little swings the tip far
  const Rigging& rigging = *body.rigging;
  const RigView rig = rigging.view();
  const auto attached = static_cast<double>(std::ranges::count(body.attached, true));
  SkinningMetric metric(rigging.pivots.size());
  for (int v = 0; v < rig.vertex_count; ++v) {
    const std::span entries = rigging.weights_of(v);
    const Vec3<float>& rest = rig.vertices[v].rest;
    metric.add(rest, entries, &SkinWeight::carrying, body.masses[v] / body.masses.sum());
    metric.add(rest, entries, &SkinWeight::weight,
               body.attached[v] ? kSeamWeight / attached : kLeverWeight * body.masses[v] / body.masses.sum());
  }
  for (int i = 0; i < rig.capsule_count; ++i) {
    const auto& [joint, shape] = rigging.capsules[i];
    if (joint < 0) continue;
    const float reach = shape.radius == 0 ? 0.2F : 1;  // a plane's normal is 1 m long
    for (const Vec3<float>& end : {shape.start, shape.start + reach * shape.axis}) {
      metric.add(end, std::array{SkinWeight{.joint = joint, .weight = 1}}, &SkinWeight::weight,
                 kCapsuleWeight);
    }
  }
  return metric.form();
}

void fit_pose_code(const Body& body, const Takes& takes, ModelData& model) {
  constexpr double kLeftOut = 0.03;  // of the joints' motion
  constexpr double kStill = 1e-4;    // of the body's size
  const auto size = static_cast<Eigen::Index>(model.skeleton.skinning_size());
  if (size == 0) return;
  const std::vector<SkinningMatrices> frames = sample_poses(*body.rigging, takes);
  const Eigen::SparseMatrix<double> metric = skinning_metric(body).sparseView();
  Eigen::MatrixXd skinning(size, std::ssize(frames));
  for (Eigen::Index i = 0; i < skinning.cols(); ++i)
    skinning.col(i) = Eigen::VectorXd::Map(&frames[i][0].x, size);
  skinning.colwise() -= Eigen::VectorXd(skinning.rowwise().mean());

  // Principal components under the metric, one at a time by power iteration.
  Eigen::MatrixXd weighted = metric * skinning;
  const auto variance = [&] {
    return skinning.cwiseProduct(weighted).sum() / static_cast<double>(skinning.cols());
  };
  const double enough = std::max(kLeftOut * kLeftOut * variance(), std::pow(kStill * body.size(), 2));
  Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> directions(size, kMaxPoseCode);
  for (; model.pose_code < kMaxPoseCode && variance() > enough; ++model.pose_code) {
    constexpr int kIterations = 30;
    Eigen::Index farthest = 0;
    skinning.cwiseProduct(weighted).colwise().sum().maxCoeff(&farthest);
    Eigen::VectorXd direction = skinning.col(farthest);
    for (int i = 0; i < kIterations; ++i) {
      direction = skinning * Eigen::VectorXd(weighted.transpose() * direction);
      direction /= std::sqrt(direction.dot(metric * direction));
    }
    const Eigen::VectorXd row = metric * direction;
    const Eigen::RowVectorXd values = row.transpose() * skinning;
    skinning.noalias() -= direction * values;
    weighted.noalias() -= row * values;
    for (const double value : row) model.skeleton.encoder.push_back(static_cast<float>(value));
    directions.col(static_cast<Eigen::Index>(model.pose_code)) = direction.cast<float>();
  }
  for (const auto& row : directions.leftCols(model.pose_code).rowwise())
    model.nodes.pose_decoder.insert(model.nodes.pose_decoder.end(), row.begin(), row.end());
}

}  // namespace

SkinData skin_data(const Rigging& rigging) {
  SkinData skin;
  for (uint32_t vertex = 0; vertex < rigging.vertices.size(); ++vertex) {
    for (const SkinWeight& entry : rigging.weights_of(static_cast<int>(vertex))) {
      skin.entries.insert(skin.entries.end(), {vertex, static_cast<uint32_t>(entry.joint + 1)});
      skin.weights.insert(skin.weights.end(), {entry.carrying, entry.weight});
    }
  }
  return skin;
}

void fit_skeleton(const Body& body, const Takes& takes, ModelData& model, const CommonValues& common) {
  const SkeletonDriver& driver = *body.driver;
  SkeletonData& skeleton = model.skeleton;
  for (const int joint : driver.joints) {
    skeleton.names.push_back(driver.skeleton.names[joint]);
    skeleton.bind.push_back(driver.skeleton.bind[joint]);
    skeleton.carriers.push_back(std::ranges::find(driver.joints, driver.carrier_of(joint)) -
                                driver.joints.begin());
  }
  skeleton.skin = skin_data(*body.rigging);
  const auto add_capsule = [&](int joint, const Capsule& capsule) {
    const auto& [start, axis, radius] = capsule;
    if (radius <= 0) return;  // what is decoded from nodes within a bound stays within it
    skeleton.capsule_joints.push_back(joint + 1);
    skeleton.capsules.insert(skeleton.capsules.end(),
                             {start.x, start.y, start.z, axis.x, axis.y, axis.z, radius});
  };
  for (const auto& [joint, capsule] : body.rigging->capsules) add_capsule(joint, capsule);
  for (const Capsule& capsule : body.contact ? body.contact->capsules : std::vector<Capsule>())
    add_capsule(-1, capsule);
  common.once(
      "pose code", [&] { fit_pose_code(body, takes, model); }, model.pose_code, skeleton.encoder,
      model.nodes.pose_decoder);
}

}  // namespace lissom
