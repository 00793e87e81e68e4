#include "training/bones/bone_fit.h"

#include <fmt/format.h>

#include <Eigen/Cholesky>

#include "deploy/runtime/instance.h"
#include "deploy/tools/player.h"
#include "host/base/parallel.h"
#include "host/driver/skinning.h"
#include "host/rig/skeleton.h"
#include "training/bones/bone_skin.h"
#include "training/nodes/node_morphs.h"
#include "training/nodes/node_store.h"
#include "training/nodes/skeleton_fit.h"
#include "training/subspace/subspace.h"

namespace lissom {
namespace {

using Eigen::Vector3d;

constexpr int kMostGenerated = 24;

/// The model's own playback, a few times a second.
struct Playback {
  std::vector<SkinningMatrices> skinning;
  std::vector<Points> frames;
  /// A column for each frame, with a 1 first. Those of a node model are its nodes' displacements.
  Eigen::MatrixXd coefficients;
};

Playback sample_playback(const ModelData& model, const Body& body, const Takes& takes) {
  constexpr double kSecondsApart = 0.15;
  const size_t most = std::clamp<size_t>(2'000'000 / model.vertices(), 3 * model.coefficients(), 1500);
  const size_t stride = std::max<size_t>(
      1, std::min<size_t>(std::lround(kSecondsApart / model.step), frame_count(takes) / most));
  const Model runtime = load_model(model, Precision::kHalf);
  const std::vector<float>& inputs = model.nodes.empty() ? model.decoder.output_center : model.nodes.rest;
  Playback playback{.coefficients =
                        Eigen::MatrixXd::Ones(std::ssize(inputs) + 1, static_cast<Eigen::Index>(most))};
  Eigen::Matrix3Xf points(3, model.vertices());
  for (size_t i = 0; i < takes.size() && playback.frames.size() < most; ++i) {
    step_through(runtime, takes[i].poses, takes[i].controls, [&](size_t frame, const Instance& instance) {
      if (frame % stride != 0 || playback.frames.size() == most) return;
      auto column = playback.coefficients.col(std::ssize(playback.frames)).tail(std::ssize(inputs));
      if (model.nodes.empty()) {
        Activations values;
        decode_coefficients(std::array<const lissom_instance*, 1>{instance.get()}, &values);
        std::copy_n(values.begin(), model.coefficients(), column.begin());
      } else {
        column = shown_nodes(instance, runtime.get()->node_rest);
      }
      decode_to(instance, LISSOM_SPACE_DRIVER, {points.data(), 3 * model.vertices()});
      playback.frames.emplace_back(points.cast<double>());
      playback.skinning.push_back(skinning_matrices(*body.rigging, takes[i].poses[frame]));
    });
  }
  playback.coefficients.conservativeResize(Eigen::NoChange, std::ssize(playback.frames));
  return playback;
}

int bone_count(const BoneWeights& weights) {
  int count = 0;
  for (const std::vector<BoneWeight>& entries : weights) {
    for (const BoneWeight& entry : entries) count = std::max(count, entry.bone + 1);
  }
  return count;
}

void fit_all_moves(const BoneSkin& skin, const Playback& playback, int count, std::vector<BoneMoves>& moves) {
  moves.resize(playback.frames.size());
  parallel_for(moves.size(), [&](size_t i) {
    fit_moves(skin.rest, skin.weights, playback.frames[i] - skin.unboned(playback.skinning[i]), count,
              moves[i]);
  });
}

/// The middle of a bone's vertices, and the mean of their skins.
struct Patch {
  Vector3d center = Vector3d::Zero();
  std::map<int, std::array<double, 2>> skin;  // by joint: SkinWeight's weight and carrying
  double total = 1e-30;
};

std::vector<Patch> patches_of(const BoneSkin& skin, const Body& body, int count) {
  std::vector<Patch> patches(count);
  for (int v = 0; v < skin.rest.cols(); ++v) {
    for (const auto& [bone, weight] : skin.weights[v]) {
      Patch& patch = patches[bone];
      const double strength = weight * weight;
      patch.total += strength;
      patch.center += strength * skin.rest.col(v);
      for (const SkinWeight& entry : body.visible_rigging->weights_of(v)) {
        patch.skin[entry.joint][0] += strength * entry.weight;
        patch.skin[entry.joint][1] += strength * entry.carrying;
      }
    }
  }
  for (Patch& patch : patches) {
    patch.center /= patch.total;
    for (auto& [joint, weights] : patch.skin) weights = {weights[0] / patch.total, weights[1] / patch.total};
  }
  return patches;
}

/// `bound` has a column of the markers' coordinates for each frame.
void fit_marker_basis(const Eigen::MatrixXd& inputs, const Eigen::MatrixXd& bound, BoneData& bones) {
  Eigen::MatrixXd gram = inputs * inputs.transpose();
  auto variances = gram.diagonal().tail(gram.rows() - 1).array();
  variances += 1e-4 * variances + 1e-7 * variances.sum() + 1e-20;
  const RowMatrix fitted = gram.ldlt().solve(inputs * bound.transpose()).transpose().cast<float>();
  for (const auto& row : fitted.rowwise()) {
    bones.mean.push_back(row[0]);
    bones.basis.insert(bones.basis.end(), row.begin() + 1, row.end());
  }
}

/// The same for a node model, whose weights act alike on x, y and z, and so hold under any turn.
void fit_marker_weights(const Eigen::MatrixXd& inputs, const Eigen::MatrixXd& bound, ModelData& model) {
  const auto by_point = [](const Eigen::MatrixXd& frames) {
    return Eigen::MatrixXd(
        shapes_of((frames.colwise() - frames.rowwise().mean()).cast<float>()).cast<double>());
  };
  const Eigen::MatrixXd displacements = inputs.bottomRows(inputs.rows() - 1), nodes = by_point(displacements);
  Eigen::MatrixXd gram = nodes * nodes.transpose();
  gram.diagonal().array() += 1e-4 * gram.diagonal().mean() + 1e-20;
  const Eigen::MatrixXd weights = gram.ldlt().solve(nodes * by_point(bound).transpose());
  const Eigen::MatrixXd mean = bound.rowwise().mean().eval().reshaped(3, weights.cols()) -
                               displacements.rowwise().mean().eval().reshaped(3, weights.rows()) * weights;
  std::vector<float>& means = model.skeleton.bones.mean;
  means.insert(means.end(), mean.data(), mean.data() + mean.size());
  append_rows(weights.transpose().cast<float>().sparseView(), model.nodes.markers);
}

/// For the last bones, which have their names and bind poses. The markers' basis is the least-squares fit to
/// those moves.
void add_markers(const std::vector<Patch>& patches, const Playback& playback,
                 const std::vector<BoneMoves>& moves, double reach, ModelData& model) {
  BoneData& bones = model.skeleton.bones;
  const Vector3d origin(model.skeleton.bind[0].position.data());
  const size_t first = bones.names.size() - patches.size();
  Rigging markers;
  Points rest(3, kMarkersOfABone * patches.size());
  for (size_t bone = 0; bone < patches.size(); ++bone) {
    const Eigen::Matrix3d axes =
        Eigen::Quaterniond(bones.bind[first + bone].rotation.data()).toRotationMatrix();
    const Vector3d& center = patches[bone].center;
    const Vector3d lever =
        axes.transpose() * (Vector3d(bones.bind[first + bone].position.data()) - origin - center);
    bones.levers.insert(bones.levers.end(), lever.begin(), lever.end());
    for (const Vector3d& place :
         {center, Vector3d(center + reach * axes.col(0)), Vector3d(center + reach * axes.col(1))}) {
      for (const auto& [joint, weights] : patches[bone].skin)
        markers.weights.push_back({.joint = joint,
                                   .weight = static_cast<float>(weights[0]),
                                   .carrying = model.nodes.empty() ? static_cast<float>(weights[1]) : 0});
      rest.col(std::ssize(markers.vertices)) = place;
      markers.vertices.push_back(
          {broadcast<float>(*as_vec3(place)), static_cast<int>(markers.weights.size())});
    }
  }
  Eigen::MatrixXd bound(rest.size(), moves.size());
  for (Eigen::Index frame = 0; frame < bound.cols(); ++frame) {
    Points posed = rest;
    for (int i = 0; i < rest.cols(); ++i)
      posed.col(i) = moves[frame][i / kMarkersOfABone] * Vector3d(rest.col(i));
    bound.col(frame) = before_carrying(markers, playback.skinning[frame], posed).reshaped();
  }
  model.nodes.empty() ? fit_marker_basis(playback.coefficients, bound, bones)
                      : fit_marker_weights(playback.coefficients, bound, model);
  const SkinData skin = skin_data(markers);
  for (size_t i = 0; i < skin.entries.size(); ++i)
    bones.skin.entries.push_back(skin.entries[i] + (i % 2 == 0 ? kMarkersOfABone * first : 0));
  bones.skin.weights.insert(bones.skin.weights.end(), skin.weights.begin(), skin.weights.end());
}

/// Fits the weights of a new skin, and the moves with them.
BoneSkin generate_skin(const ModelData& model, const Body& body, const Playback& playback,
                       std::vector<BoneMoves>& moves, const Monitor& monitor) {
  constexpr int kVerticesOfABone = 3, kRounds = 4;
  std::vector<int> free;
  const Eigen::VectorXd freedom = body.visible_freedom();
  for (int v = 0; v < freedom.size(); ++v) {
    if (freedom[v] > 0) free.push_back(v);
  }
  const int wanted = std::clamp(static_cast<int>(free.size()) / kVerticesOfABone, 1, kMostGenerated);
  BoneSkin skin =
      generated_bone_skin(body, settled_vertices(model), cluster_vertices(playback.frames, free, wanted));
  const int count = bone_count(skin.weights);
  for (int round = 0; round < kRounds; ++round) {
    monitor.stop_if_cancelled();
    fit_all_moves(skin, playback, count, moves);
    fit_weights(skin.rest, playback.frames, moves, skin.weights);
  }
  return skin;
}

/// Of bones that are about to be added.
void store_weights(const BoneWeights& weights, BoneData& bones) {
  for (std::vector<BoneWeight> entries : weights) {
    entries.resize(kBonesOfAVertex, {.bone = 0, .weight = 0});
    for (const auto& [bone, weight] : entries) {
      bones.vertex_bones.push_back(bones.names.size() + bone);
      bones.vertex_weights.push_back(static_cast<float>(weight));
    }
  }
}

/// A name that none of the character's joints begins with.
std::string free_prefix(const Skeleton& skeleton) {
  std::string prefix = "Lissom_";
  while (
      std::ranges::any_of(skeleton.names, [&](const std::string& name) { return name.starts_with(prefix); }))
    prefix += "_";
  return prefix;
}

void add_own_bones(const Body& body, const Playback& playback, ModelData& model) {
  BoneData& bones = model.skeleton.bones;
  const SkeletonData& skeleton = model.skeleton;
  const std::vector<int> own = own_bones(body);
  const BoneSkin skin = own_bone_skin(body);
  std::vector<BoneMoves> moves;
  fit_all_moves(skin, playback, static_cast<int>(own.size()), moves);
  std::vector<Patch> patches = patches_of(skin, body, static_cast<int>(own.size()));
  for (const int joint : own) {
    // At a weight of 0 it follows its own animation.
    auto& weights = patches[bones.names.size()].skin = {{joint - 1, {1, 0}}};
    if (const uint32_t carrier = skeleton.carriers[joint]; carrier > 0)
      weights[static_cast<int>(carrier) - 1] = {0, 1};
    bones.names.push_back(skeleton.names[joint]);
    bones.bind.push_back(skeleton.bind[joint]);
  }
  add_markers(patches, playback, moves, 0.1 * body.size(), model);
}

void add_generated_bones(const Body& body, const Playback& playback, const Monitor& monitor,
                         ModelData& model) {
  BoneData& bones = model.skeleton.bones;
  const Vector3d origin(model.skeleton.bind[0].position.data());
  std::vector<BoneMoves> moves;
  const BoneSkin skin = generate_skin(model, body, playback, moves, monitor);
  const auto count = static_cast<int>(moves.front().size());
  fit_all_moves(skin, playback, count, moves);
  store_weights(skin.weights, bones);
  const std::vector<Patch> patches = patches_of(skin, body, count);
  for (int bone = 0; bone < count; ++bone) {
    const Vector3d place = origin + patches[bone].center;
    bones.names.push_back(fmt::format("{}{:02}", free_prefix(body.driver->skeleton), bone));
    bones.bind.push_back({.position = {place.x(), place.y(), place.z()}});
  }
  add_markers(patches, playback, moves, 0.1 * body.size(), model);
}

}  // namespace

ModelData with_bones(ModelData model, const Body& body, const Takes& takes, const Monitor& monitor) {
  constexpr double kCloseEnough = 0.1;  // of the motion
  constexpr size_t kTakesCompared = 12;
  const Playback playback = sample_playback(model, body, takes);
  const BoneData& bones = model.skeleton.bones;
  if (!own_bones(body).empty()) {
    add_own_bones(body, playback, model);
    Takes few;
    for (const Take& take : std::span(takes).first(std::min(takes.size(), kTakesCompared)))
      few.push_back({.poses = take.poses, .controls = take.controls});
    if (bones.names.size() + kMostGenerated > kMaxBones ||
        measure_bone_error(model, own_bone_skin(body), few) < kCloseEnough)
      return model;
  }
  add_generated_bones(body, playback, monitor, model);
  return model;
}

}  // namespace lissom
