#include "tools/bench/spring_bones.h"

#include <numbers>
#include <utility>

#include "host/driver/skinning.h"
#include "host/rig/skeleton.h"

namespace lissom {
namespace {

using Eigen::Quaternionf;
using Eigen::Vector3d;
using Eigen::Vector3f;

Vector3f as_floats(const Vec3<float>& v) { return {v.x, v.y, v.z}; }

/// Both have unit length.
Quaternionf turn_between(const Vector3f& from, const Vector3f& to) {
  const Vector3f axis = from.cross(to);
  return Quaternionf(1.000001F + from.dot(to), axis.x(), axis.y(), axis.z()).normalized();
}

}  // namespace

SpringBones::SpringBones(const Body& body, int chains, int length)
    : body_(body), joints_(body.driver->joints.size()), frames_(joints_), pivots_{Vector3f::Zero()} {
  for (const Vec3<double>& pivot : body.rigging->pivots)
    pivots_.push_back(as_floats(broadcast<float>(pivot)));
  if (std::ranges::any_of(body.rigging->radii, [](float radius) { return radius <= 0; }))
    throw std::runtime_error("the peers have no planes or inside colliders on joints");
  colliders_.resize(body.rigging->capsules.size());
  const std::vector<int> own = own_bones(body);
  const Eigen::VectorXd freedom = body.visible_freedom();
  BoneWeights weights(freedom.size());
  for (int v = 0; v < freedom.size(); ++v) {
    if (freedom[v] > 0) weights[v] = {{.bone = 0, .weight = 1}};
  }
  skin_ = generated_bone_skin(body, skinned_shape(body, {}), std::move(weights));
  own.empty() ? add_chains(chains, length) : add_own_bones(own);
  const float deepest = std::max(1.0F, std::ranges::max(bones_, {}, &Bone::depth).depth);
  for (Bone& bone : bones_) bone.depth /= deepest;
}

void SpringBones::add_bone(int parent, const Vector3d& head, const Vector3d& tail) {
  const Vector3f reach = (tail - head).cast<float>();
  bones_.push_back({.parent = parent,
                    .axis = reach.normalized(),
                    .length = reach.norm(),
                    .depth = std::cmp_less(parent, joints_) ? 0 : bones_[parent - joints_].depth + 1});
  frames_.emplace_back();
  pivots_.emplace_back(head.cast<float>());
}

void SpringBones::add_own_bones(const std::vector<int>& joints) {
  const SkeletonDriver& driver = *body_.driver;
  const Skeleton& skeleton = driver.skeleton;
  const BoneWeights weights = own_bone_skin(body_).weights;
  for (size_t v = 0; v < weights.size(); ++v) {
    if (skin_.weights[v].empty()) continue;
    for (const auto& [bone, weight] : weights[v]) {
      skin_.weights[v].front().weight -= weight;
      skin_.weights[v].push_back({.bone = static_cast<int>(joints_) + bone, .weight = weight});
    }
  }
  std::map<int, int> frames;  // by the skeleton's joint
  for (size_t i = 0; i < joints_; ++i) {
    if (!driver.swings[driver.joints[i]]) frames[driver.joints[i]] = static_cast<int>(i);
  }
  for (int bone = 0; bone < std::ssize(joints); ++bone) {
    const int joint = driver.joints[joints[bone]];
    int parent = skeleton.parents[joint];
    while (parent >= 0 && !frames.contains(parent)) parent = skeleton.parents[parent];
    const Vector3d head = pivots_[joints[bone]].cast<double>();
    // It points at the next bone, or else through the middle of its vertices.
    Eigen::Vector4d sum = Eigen::Vector4d::Zero();
    for (int v = 0; v < skin_.rest.cols(); ++v) {
      for (const BoneWeight& entry : weights[v])
        sum += (entry.bone == bone ? entry.weight : 0) * Vector3d(skin_.rest.col(v)).homogeneous();
    }
    const auto child = std::ranges::find_if(
        joints, [&](int other) { return skeleton.parents[driver.joints[other]] == joint; });
    frames[joint] = static_cast<int>(frames_.size());
    add_bone(parent < 0 ? 0 : frames[parent], head,
             child == joints.end() ? Vector3d(2 * sum.hnormalized() - head) : pivots_[*child].cast<double>());
  }
}

void SpringBones::add_chains(int chains, int length) {
  const Points& x = skin_.rest;
  const Vector3d middle = x.rowwise().mean();
  const double top = x.row(1).maxCoeff(), bottom = x.row(1).minCoeff();
  for (int chain = 0; chain < chains; ++chain) {
    const double angle = 2 * std::numbers::pi * (chain + 0.5) / chains;
    const auto node = [&](int i) -> Vector3d {
      const double height = std::lerp(top, bottom, static_cast<double>(i) / length);
      const auto gap = [&](const auto& p) {
        const double aside =
            std::remainder(std::atan2(p[0] - middle[0], p[2] - middle[2]) - angle, 2 * std::numbers::pi);
        return std::hypot(aside / 2, (p[1] - height) / (top - bottom));
      };
      Vector3d nearest = *std::min_element(x.colwise().begin(), x.colwise().end(),
                                           [&](const auto& a, const auto& b) { return gap(a) < gap(b); });
      nearest.y() = height;
      return nearest;
    };
    for (int i = 0; i < length; ++i)
      add_bone(i == 0 ? 0 : static_cast<int>(frames_.size()) - 1, node(i), node(i + 1));
  }
}

std::vector<Knob> SpringBones::usual_knobs() {
  return {{.name = "root stiffness", .value = 1, .lowest = 0.01, .highest = 200},
          {.name = "tip stiffness", .value = 1, .lowest = 0.01, .highest = 200},
          {.name = "root drag", .value = 0.3, .lowest = 0.003, .highest = 1},
          {.name = "tip drag", .value = 0.3, .lowest = 0.003, .highest = 1},
          {.name = "gravity", .value = 0.2, .lowest = 0.002, .highest = 10},
          {.name = "hit radius", .value = 0.02, .lowest = 0.001, .highest = 0.3}};
}

void SpringBones::set_knobs(const std::vector<Knob>& knobs, bool centered) {
  for (Bone& bone : bones_) {
    bone.stiffness = static_cast<float>(std::lerp(knobs[0].value, knobs[1].value, bone.depth));
    bone.drag = static_cast<float>(std::lerp(knobs[2].value, knobs[3].value, bone.depth));
  }
  gravity_ = static_cast<float>(knobs[4].value);
  hit_radius_ = static_cast<float>(knobs[5].value);
  centered_ = centered;
}

void SpringBones::fit_skin(const Takes& takes, double step) {
  std::vector<Points> frames;
  std::vector<BoneMoves> all;
  for (const Take& take : takes) {
    run_peer(*this, take, step, [&](size_t frame, const DriverPose& pose) {
      if (frame % 4 != 0) return;
      frames.push_back(body_.show(frame_points(take, frame), pose));
      all.push_back(moves(pose));
    });
  }
  fit_weights(skin_.rest, frames, all, skin_.weights);
}

void SpringBones::settle(const DriverPose& pose) {
  receive(pose);
  last_center_ = frames_[0];
  for (size_t i = 0; i < bones_.size(); ++i) {
    Bone& bone = bones_[i];
    const Frame& parent = frames_[bone.parent];
    Frame& own = frames_[joints_ + i];
    own = {.position = parent.position + parent.turn * (pivots_[joints_ + i] - pivots_[bone.parent]),
           .turn = parent.turn};
    bone.tail = bone.last_tail = own.position + bone.length * (own.turn * bone.axis);
  }
  for (int frame = 0; frame * kGameFrame < 2; ++frame) advance();
}

void SpringBones::receive(const DriverPose& pose) {
  size_t joint = 0;
  pose.for_each_joint([&](const Pose& own) {
    frames_[joint++] = {.position = Vector3d(own.position.data()).cast<float>(),
                        .turn = Eigen::Quaterniond(own.rotation.data()).cast<float>()};
  });
}

void SpringBones::advance() {
  constexpr auto kSeconds = static_cast<float>(kGameFrame);
  for (size_t i = 0; i < colliders_.size(); ++i) {
    const auto& [joint, shape] = body_.rigging->capsules[i];
    const Frame& frame = frames_[joint + 1];
    colliders_[i] = {.start = frame.position + frame.turn * (as_floats(shape.start) - pivots_[joint + 1]),
                     .axis = frame.turn * as_floats(shape.axis),
                     .radius = shape.radius + hit_radius_};
  }
  const Quaternionf center_turn = frames_[0].turn * last_center_.turn.conjugate();
  for (size_t i = 0; i < bones_.size(); ++i) {
    Bone& bone = bones_[i];
    if (centered_) {
      for (Vector3f* tail : {&bone.tail, &bone.last_tail})
        *tail = frames_[0].position + center_turn * (*tail - last_center_.position);
    }
    const Frame& parent = frames_[bone.parent];
    const Vector3f head = parent.position + parent.turn * (pivots_[joints_ + i] - pivots_[bone.parent]);
    const Vector3f straight = parent.turn * bone.axis;
    const auto at_length = [&](const Vector3f& point) -> Vector3f {
      return head + bone.length * (point - head).normalized();
    };
    Vector3f next = at_length(bone.tail + (1 - bone.drag) * (bone.tail - bone.last_tail) +
                              kSeconds * (bone.stiffness * straight - gravity_ * Vector3f::UnitY()));
    for (const auto& [start, axis, radius] : colliders_) {
      const Vector3f from_start = next - start;
      const Vector3f away =
          from_start - std::clamp(from_start.dot(axis) / (axis.squaredNorm() + 1e-20F), 0.0F, 1.0F) * axis;
      if (away.squaredNorm() < radius * radius) next = at_length(next - away + radius * away.normalized());
    }
    bone.last_tail = std::exchange(bone.tail, next);
    frames_[joints_ + i] = {.position = head,
                            .turn = turn_between(straight, (next - head) / bone.length) * parent.turn};
  }
  last_center_ = frames_[0];
}

BoneMoves SpringBones::moves(const DriverPose& pose) const {
  const Eigen::Isometry3d to_frame = (Eigen::Translation3d(Vector3d(pose.frame().position.data())) *
                                      Eigen::Quaterniond(pose.frame().rotation.data()))
                                         .inverse();
  BoneMoves all;
  for (size_t i = 0; i < frames_.size(); ++i) {
    all.emplace_back(to_frame * Eigen::Translation3d(frames_[i].position.cast<double>()) *
                     frames_[i].turn.cast<double>().normalized() *
                     Eigen::Translation3d(-pivots_[i].cast<double>()));
  }
  return all;
}

Points SpringBones::shape(const DriverPose& pose) const {
  return blend_bones(skin_.rest, skin_.weights, moves(pose)) +
         skin_.unboned(skinning_matrices(skin_.others, pose));
}

}  // namespace lissom
