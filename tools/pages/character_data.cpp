#include "tools/pages/character_data.h"

#include <nlohmann/json.hpp>
#include <set>

#include "tools/pages/base64.h"

namespace lissom {
namespace {

/// A vertex, a joint and a weight for each entry.
std::string weight_data(const SkinWeights& weights) {
  std::vector<float> values;
  for (int vertex = 0; vertex < weights.cols(); ++vertex) {
    for (SkinWeights::InnerIterator entry(weights, vertex); entry; ++entry) {
      values.insert(values.end(), {static_cast<float>(vertex), static_cast<float>(entry.row()),
                                   static_cast<float>(entry.value())});
    }
  }
  return base64(values);
}

}  // namespace

std::string skeleton_pose_data(const std::vector<SkeletonPose>& skeleton_poses) {
  std::vector<float> values;
  for (const SkeletonPose& skeleton_pose : skeleton_poses) {
    for (const auto& [position, rotation] : skeleton_pose) {
      values.insert(values.end(), position.begin(), position.end());
      values.insert(values.end(), rotation.begin(), rotation.end());
    }
  }
  return base64(values);
}

Json skeleton_data(const Outfit& outfit, const Body& body) {
  const Skeleton& skeleton = outfit.driver.skeleton;
  std::vector<int> carriers(skeleton.size());
  for (int joint = 0; joint < skeleton.size(); ++joint) carriers[joint] = relative_to(skeleton, joint);
  return {{"bind", base64(skeleton.bind)},
          {"pelvis", skeleton.pelvis},
          {"carriers", carriers},
          {"order", skeleton.order},
          {"driver", outfit.driver.joints},
          {"wearerWeights", weight_data(outfit.wearer.weights)},
          {"partWeights", weight_data(outfit.part.weights)},
          {"settled", base64(Eigen::Matrix3Xf(skinned_shape(body, {}).cast<float>()))}};
}

Json clip_data(const Cast& cast) {
  constexpr size_t kMostPoses = 100'000;
  constexpr double kRate = 30;  // Hz
  std::vector<const LibraryClip*> clips{&cast.library.idle};
  for (const std::vector<LibraryClip>* shelf : {&cast.library.held_out, &cast.library.training}) {
    for (const LibraryClip& clip : *shelf) clips.push_back(&clip);
  }
  std::stable_partition(clips.begin() + 1, clips.end(),
                        [](const LibraryClip* clip) { return clip->travels; });
  Json data;
  std::set<std::string> names;
  size_t poses = 0;
  for (const LibraryClip* clip : clips) {
    if (poses > kMostPoses || !names.insert(clip->name).second) continue;
    const auto intervals = static_cast<int>(std::ceil(kRate * clip->seconds()));
    std::vector<SkeletonPose> frames(intervals + 1, clip->frames.back());
    for (int i = 0; i < intervals; ++i) frames[i] = clip->at(clip->seconds() * i / intervals);
    poses += frames.size() * frames[0].size();
    data.push_back({{"name", clip->name},
                    {"seconds", clip->seconds()},
                    {"loops", clip->loops},
                    {"velocity", clip->velocity},
                    {"frames", skeleton_pose_data(frames)}});
  }
  return data;
}

}  // namespace lissom
