#include <memory>

#include "deploy/io/names.h"
#include "deploy/io/pose_file.h"
#include "deploy/io/text.h"
#include "host/mesh/gltf.h"
#include "host/rig/rig_file.h"
#include "host/rig/vrm.h"

namespace lissom {
namespace {

/// Empty for what is no part of a node's transform, such as morph weights.
std::optional<Keyframes::Property> gltf_property(const std::string& path) {
  if (path == "translation") return Keyframes::kTranslation;
  if (path == "rotation") return Keyframes::kRotation;
  if (path == "scale") return Keyframes::kScale;
  return std::nullopt;
}

std::vector<Channel> gltf_channels(const GltfFile& file, int index) {
  const tinygltf::Animation& animation = file.model.animations[index];
  std::vector<Channel> channels;
  for (const tinygltf::AnimationChannel& source : animation.channels) {
    const std::optional<Keyframes::Property> property = gltf_property(source.target_path);
    if (!property) continue;
    const tinygltf::AnimationSampler& sampler = file.at(animation.samplers, source.sampler, "sampler");
    file.at(file.model.nodes, source.target_node, "node");
    Keyframes keys{.property = *property,
                   .times = file.values(sampler.input, 1).transpose(),
                   .values = file.values(sampler.output, property == Keyframes::kRotation ? 4 : 3)};
    if (sampler.interpolation == "STEP") keys.curve = Keyframes::kStep;
    if (sampler.interpolation == "CUBICSPLINE") keys.curve = Keyframes::kCubic;
    if (!keys.is_sound()) {
      file.fail("the key times of animation " + excerpt(name_or_number(animation.name, index)) +
                " are out of order, or do not match its values");
    }
    channels.push_back(keyed_channel(source.target_node, std::move(keys)));
  }
  return channels;
}

}  // namespace

RigFile read_gltf_rig(const std::filesystem::path& path) {
  const auto file = std::make_shared<const GltfFile>(path);
  NodeHierarchy hierarchy{.file = path};
  for (int node = 0; node < std::ssize(file->model.nodes); ++node) {
    hierarchy.nodes.push_back({.name = name_or_number(file->model.nodes[node].name, node),
                               .parent = file->parent(node),
                               .local = file->local(node)});
  }
  for (int index = 0; index < std::ssize(file->model.animations); ++index) {
    const tinygltf::Animation& source = file->model.animations[index];
    Animation& animation = hierarchy.animations.emplace_back();
    animation.name = name_or_number(source.name, index);
    for (const auto& channel : source.channels) animation.nodes.push_back(channel.target_node);
    animation.channels = [file, index] { return gltf_channels(*file, index); };
  }
  std::vector<std::string> materials(file->model.materials.size());
  std::ranges::transform(file->model.materials, materials.begin(), &tinygltf::Material::name);
  return {.hierarchy = std::move(hierarchy),
          .has_meshes = !file->model.meshes.empty(),
          .material_names = std::move(materials),
          .mesh_nodes = [file] { return gltf_mesh_nodes(*file); },
          .avatar = [file] { return read_avatar(*file); }};
}

RigFile read_rig_file(const std::filesystem::path& path) {
  return is_gltf_file(path) ? read_gltf_rig(path) : read_fbx_rig(path);
}

}  // namespace lissom
