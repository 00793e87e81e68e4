#include "deploy/format/model_sections.h"

#include <algorithm>

namespace lissom {
namespace {

constexpr size_t kValuesOfAPose = 7;

/// Calls visit(name, array) for each, so that reading and writing share one list.
template <class Skeleton, class Visit>
void for_each_skeleton_array(Skeleton& skeleton, const Visit& visit) {
  visit("joints.names", skeleton.names);
  visit("joints.bind", skeleton.bind);
  visit("joints.carriers", skeleton.carriers);
  visit("joints.encoder", skeleton.encoder);
  visit("skin.entries", skeleton.skin.entries);
  visit("skin.weights", skeleton.skin.weights);
  visit("capsules.joints", skeleton.capsule_joints);
  visit("capsules", skeleton.capsules);
  visit("bones.names", skeleton.bones.names);
  visit("bones.bind", skeleton.bones.bind);
  visit("bones.levers", skeleton.bones.levers);
  visit("bones.mean", skeleton.bones.mean);
  visit("bones.skin.entries", skeleton.bones.skin.entries);
  visit("bones.skin.weights", skeleton.bones.skin.weights);
  visit("bones.vertex_bones", skeleton.bones.vertex_bones);
  visit("bones.vertex_weights", skeleton.bones.vertex_weights);
}

template <class Value>
List<Value> stored(const List<Value>& values) {
  return values;
}

List<uint32_t> stored(const List<String>& names) {
  List<uint32_t> bytes;
  for (const String& name : names) {
    for (const char byte : name) bytes.push_back(byte == 0 ? '_' : static_cast<uint8_t>(byte));
    bytes.push_back(0);
  }
  return bytes;
}

List<double> stored(const List<Pose>& poses) {
  List<double> values;
  for (const auto& [p, q] : poses) values.insert(values.end(), {p[0], p[1], p[2], q[0], q[1], q[2], q[3]});
  return values;
}

void load(const ArchiveReader& reader, const char* name, List<float>& values) {
  values = reader.floats(name);
}

void load(const ArchiveReader& reader, const char* name, List<uint32_t>& values) {
  values = reader.integers(name);
}

void load(const ArchiveReader& reader, const char* name, List<String>& names) {
  String text;
  for (const uint32_t byte : reader.integers(name)) {
    require(byte <= UINT8_MAX && names.size() < std::max(kMaxModelJoints, kMaxBones), "names");
    if (byte != 0) {
      text += static_cast<char>(byte);
    } else {
      names.emplace_back().swap(text);
    }
  }
  require(text.empty(), "names");
}

void load(const ArchiveReader& reader, const char* name, List<Pose>& poses) {
  const List<double> values = reader.doubles(name);
  require(values.size() % kValuesOfAPose == 0, "bind pose");
  for (size_t at = 0; at < values.size(); at += kValuesOfAPose) {
    const double* v = &values[at];
    poses.push_back({.position = {v[0], v[1], v[2]}, .rotation = {v[3], v[4], v[5], v[6]}});
    require(length(poses.back().position) < 1e9 && std::abs(length(poses.back().rotation) - 1) < 1e-6,
            "bind pose");
  }
}

void check_bones(const ModelData& model) {
  const BoneData& bones = model.skeleton.bones;
  const size_t count = bones.names.size();
  require(bones.bind.size() == count && bones.levers.size() == 3 * count, "bones");
  require(bones.mean.size() == 3 * kMarkersOfABone * count &&
              bones.basis.size() == (model.nodes.empty() ? bones.mean.size() * model.coefficients() : 0),
          "bones");
  check_skin(bones.skin, kMarkersOfABone * count, model.skeleton.names.size());
  require(bones.vertex_bones.empty() || bones.vertex_bones.size() == kBonesOfAVertex * model.vertices(),
          "bone weights");
  require(bones.vertex_weights.size() == bones.vertex_bones.size() && all_below(bones.vertex_bones, count),
          "bone weights");
}

}  // namespace

void check_skin(const SkinData& skin, size_t points, size_t joints) {
  require(skin.entries.size() % 2 == 0 && skin.weights.size() == skin.entries.size(), "skin");
  for (size_t i = 0; i < skin.entries.size(); i += 2) {
    require(skin.entries[i] < points && (i == 0 || skin.entries[i - 2] <= skin.entries[i]), "skin");
    require(skin.entries[i + 1] > 0 && skin.entries[i + 1] < joints, "skin");
  }
}

void check_capsules(const List<uint32_t>& carriers, const List<float>& capsules, size_t joints) {
  require(carriers.size() <= kMaxCapsules && all_below(carriers, joints) &&
              capsules.size() == kCapsuleValues * carriers.size(),
          "capsules");
}

void write_skeleton(const ModelData& model, bool half, ArchiveWriter& writer) {
  writer.add("pose_code", std::array{static_cast<uint32_t>(model.pose_code)});
  for_each_skeleton_array(model.skeleton,
                          [&](const char* name, const auto& values) { writer.add(name, stored(values)); });
  if (model.skeleton.garment) writer.add("garment", std::array{uint32_t{1}});
  const List<float>& basis = model.skeleton.bones.basis;
  half ? writer.add_half("bones.basis", basis) : writer.add("bones.basis", basis);
}

void read_skeleton(const ArchiveReader& reader, ModelData& model) {
  const List<uint32_t> size = reader.integers("pose_code");
  if (size.empty()) return;
  require(size.size() == 1 && size[0] <= kMaxPoseCode, "pose code");
  model.pose_code = size[0];
  for_each_skeleton_array(model.skeleton,
                          [&](const char* name, auto& values) { load(reader, name, values); });
  model.skeleton.bones.basis = reader.floats("bones.basis");
  model.skeleton.garment = !reader.integers("garment").empty();
  require(!model.skeleton.empty(), "joints");
}

void check_skeleton(const ModelData& model) {
  const SkeletonData& skeleton = model.skeleton;
  const size_t joints = skeleton.names.size();
  require(model.order == 2 && model.strands.count == 0 && model.links.empty(), "joints");
  require(model.driver_range.low.empty() != model.nodes.empty() &&
              model.coefficient_range.low.size() == model.coefficients(),
          "range size");
  require(skeleton.bind.size() == joints && skeleton.carriers.size() == joints &&
              all_below(skeleton.carriers, joints) && skeleton.carriers[0] == 0,
          "joints");
  for (const uint32_t carrier : skeleton.carriers) require(skeleton.carriers[carrier] == carrier, "joints");
  require(skeleton.encoder.size() == model.pose_code * skeleton.skinning_size(), "pose code");
  check_skin(skeleton.skin, model.vertices(), joints);
  check_capsules(skeleton.capsule_joints, skeleton.capsules, joints);
  check_bones(model);
}

}  // namespace lissom
