#include <memory>

#include "deploy/io/names.h"
#include "deploy/io/text.h"
#include "host/mesh/fbx_file.h"
#include "host/rig/rig_file.h"

namespace lissom {
namespace {

Eigen::Vector3d key_value(const aiVector3D& v) { return {v.x, v.y, v.z}; }
Eigen::Vector4d key_value(const aiQuaternion& q) { return {q.x, q.y, q.z, q.w}; }

template <class Key>
Channel fbx_channel(int node, Channel::Property property, std::span<Key> keys, double ticks_per_second) {
  Channel channel{.node = node,
                  .property = property,
                  .times = Eigen::VectorXd(keys.size()),
                  .values = Eigen::MatrixXd(property == Channel::kRotation ? 4 : 3, keys.size())};
  for (int i = 0; i < std::ssize(keys); ++i) {
    channel.times[i] = keys[i].mTime / ticks_per_second;
    const auto value = key_value(keys[i].mValue);
    std::copy_n(value.data(), value.size(), channel.values.col(i).data());
  }
  return channel;
}

std::vector<Channel> fbx_channels(const FbxFile& file, const aiAnimation& animation) {
  std::vector<Channel> channels;
  for (const aiNodeAnim* source : std::span(animation.mChannels, animation.mNumChannels)) {
    const auto add = [&](Channel::Property property, auto keys) {
      if (keys.empty()) return;
      channels.push_back(
          fbx_channel(file.node_named(source->mNodeName), property, keys, animation.mTicksPerSecond));
      if (!channels.back().is_sound()) {
        throw InputError(file.path, "the key times of animation " + excerpt(animation.mName.C_Str()) +
                                        " are out of order");
      }
    };
    add(Channel::kTranslation, std::span(source->mPositionKeys, source->mNumPositionKeys));
    add(Channel::kRotation, std::span(source->mRotationKeys, source->mNumRotationKeys));
    add(Channel::kScale, std::span(source->mScalingKeys, source->mNumScalingKeys));
  }
  return channels;
}

NodeTransform fbx_local(const aiNode& node) {
  aiVector3D scale, translation;
  aiQuaternion rotation;
  node.mTransformation.Decompose(scale, rotation, translation);
  return {.translation = key_value(translation),
          .rotation = Eigen::Quaterniond(key_value(rotation)),
          .scale = key_value(scale)};
}

}  // namespace

RigFile read_fbx_rig(const std::filesystem::path& path) {
  const auto file = std::make_shared<const FbxFile>(path);
  NodeHierarchy hierarchy{.file = path, .unit = file->unit()};
  for (const FbxFile::Node& node : file->nodes) {
    const std::string name = node.source->mName.C_Str();
    const bool root = node.parent < 0;
    // Assimp makes a node of each pivot and pre-rotation.
    hierarchy.nodes.push_back(
        {.name = name_or_number(name, hierarchy.nodes.size()),
         .parent = node.parent,
         .local = root ? NodeTransform{.matrix = file->to_standard()} : fbx_local(*node.source),
         .helper = root || name.find("_$AssimpFbx$_") != std::string::npos});
  }
  for (const aiAnimation* source : std::span(file->scene().mAnimations, file->scene().mNumAnimations)) {
    Animation animation{.name = name_or_number(source->mName.C_Str(), hierarchy.animations.size()),
                        .channels = [file, source] { return fbx_channels(*file, *source); }};
    for (const aiNodeAnim* channel : std::span(source->mChannels, source->mNumChannels))
      animation.nodes.push_back(file->node_named(channel->mNodeName));
    hierarchy.animations.push_back(std::move(animation));
  }
  std::vector<std::string> materials;
  for (const aiMaterial* material : std::span(file->scene().mMaterials, file->scene().mNumMaterials))
    materials.emplace_back(material->GetName().C_Str());
  return {.hierarchy = std::move(hierarchy),
          .has_meshes = file->scene().HasMeshes(),
          .material_names = std::move(materials),
          .mesh_nodes = [file] { return fbx_mesh_nodes(*file); }};
}

}  // namespace lissom
