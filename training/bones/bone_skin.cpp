#include "training/bones/bone_skin.h"

#include <utility>

#include "deploy/driver/joint_move.h"
#include "deploy/tools/player.h"
#include "host/driver/skinning.h"
#include "host/rig/skeleton.h"

namespace lissom {
namespace {

/// In the driver's frame, whose origin at rest is `origin`.
BoneMoves moves_of(const BoneData& bones, const std::vector<Pose>& poses, const Triple& origin) {
  BoneMoves moves;
  for (size_t bone = 0; bone < poses.size(); ++bone) {
    const Pose pose = since_bind(poses[bone], bones.bind[bone]);
    const Triple pivot = added(bones.bind[bone].position, origin, -1);
    moves.emplace_back(Eigen::Translation3d(Eigen::Vector3d(pose.position.data())) *
                       Eigen::Quaterniond(pose.rotation.data()) *
                       Eigen::Translation3d(-Eigen::Vector3d(pivot.data())));
  }
  return moves;
}

}  // namespace

Points BoneSkin::unboned(const SkinningMatrices& matrices) const {
  Points points = skin_points(others, matrices, rest);
  for (int v = 0; v < rest.cols(); ++v) {
    for (const BoneWeight& entry : weights[v]) points.col(v) -= entry.weight * rest.col(v);
  }
  return points;
}

std::vector<int> own_bones(const Body& body) {
  const SkeletonDriver& driver = *body.driver;
  const Eigen::VectorXd freedom = body.visible_freedom();
  std::vector<bool> used(driver.joints.size());
  for (int v = 0; v < freedom.size(); ++v) {
    bool carried = false;
    for (const SkinWeight& entry : body.visible_rigging->weights_of(v)) {
      if (freedom[v] > 0 && entry.weight > 0 && driver.swings[driver.joints[entry.joint + 1]])
        used[entry.joint + 1] = carried = true;
    }
    if (!carried && freedom[v] > 0.5) return {};
  }
  std::vector<int> bones;
  for (int joint = 0; joint < std::ssize(used); ++joint) {
    if (used[joint]) bones.push_back(joint);
  }
  return bones;
}

BoneSkin own_bone_skin(const Body& body) {
  const std::vector<int> bones = own_bones(body);
  BoneSkin skin{.rest = body.visible().positions,
                .weights = BoneWeights(body.visible().vertex_count()),
                .others = *body.visible_rigging};
  for (size_t v = 0, i = 0; v < skin.weights.size(); ++v) {
    for (; std::cmp_less(i, skin.others.vertices[v].weights_end); ++i) {
      SkinWeight& entry = skin.others.weights[i];
      if (const auto bone = std::ranges::find(bones, entry.joint + 1);
          bone != bones.end() && entry.weight > 0)
        skin.weights[v].push_back(
            {.bone = static_cast<int>(bone - bones.begin()), .weight = std::exchange(entry.weight, 0)});
    }
  }
  return skin;
}

BoneSkin generated_bone_skin(const Body& body, Points rest, BoneWeights weights) {
  BoneSkin skin{.rest = std::move(rest), .weights = std::move(weights), .others = *body.visible_rigging};
  for (size_t v = 0, i = 0; v < skin.weights.size(); ++v) {
    for (; std::cmp_less(i, skin.others.vertices[v].weights_end); ++i) {
      if (!skin.weights[v].empty()) skin.others.weights[i].weight = 0;
    }
  }
  return skin;
}

BoneSkin bone_skin_of(const ModelData& model, const Body& body) {
  const BoneData& bones = model.skeleton.bones;
  if (bones.vertex_bones.empty()) return own_bone_skin(body);
  BoneWeights weights(model.vertices());
  for (size_t i = 0; i < bones.vertex_bones.size(); ++i) {
    if (bones.vertex_weights[i] > 0)
      weights[i / kBonesOfAVertex].push_back(
          {.bone = static_cast<int>(bones.vertex_bones[i]), .weight = bones.vertex_weights[i]});
  }
  return generated_bone_skin(body, settled_vertices(model), std::move(weights));
}

Points settled_vertices(const ModelData& model) {
  Instance instance(load_model(model, Precision::kHalf));
  instance.set(LISSOM_SETTING_WEIGHT, 0);
  Eigen::Matrix3Xf points(3, model.vertices());
  decode_to(instance, LISSOM_SPACE_DRIVER, {points.data(), 3 * model.vertices()});
  return points.cast<double>();
}

double measure_bone_error(const ModelData& model, const BoneSkin& skin, const Takes& takes) {
  const Model runtime = load_model(model, Precision::kHalf);
  Eigen::Matrix3Xf played(3, model.vertices());
  Points sum = Points::Zero(3, played.cols());
  double squares = 0, misses = 0;
  for (const Take& take : takes) {
    step_through(runtime, take.poses, take.controls, [&](size_t frame, const Instance& instance) {
      const DriverPose& pose = take.poses[frame];
      decode_to(instance, LISSOM_SPACE_DRIVER, {played.data(), 3 * model.vertices()});
      const BoneMoves moves =
          moves_of(model.skeleton.bones, bones_in_frame(instance, pose), model.skeleton.bind[0].position);
      const Points x = played.cast<double>();
      misses += (blend_bones(skin.rest, skin.weights, moves) +
                 skin.unboned(skinning_matrices(skin.others, pose)) - x)
                    .squaredNorm();
      sum += x;
      squares += x.squaredNorm();
    });
  }
  return std::sqrt(misses / (squares - sum.squaredNorm() / static_cast<double>(frame_count(takes))));
}

}  // namespace lissom
