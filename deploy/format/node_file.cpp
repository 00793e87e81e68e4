#include <algorithm>

#include "deploy/format/model_sections.h"
#include "deploy/nodes/laws.h"

namespace lissom {
namespace {

/// Calls visit(name, array) for each that is stored whole, so that reading and writing share one list.
template <class Nodes, class Visit>
void for_each_node_array(Nodes& nodes, const Visit& visit) {
  visit("nodes.rest", nodes.rest);
  visit("nodes.link_starts", nodes.link_starts);
  visit("nodes.near_ends", nodes.near_ends);
  visit("nodes.neighbours", nodes.neighbours);
  visit("nodes.laws", nodes.laws);
  visit("nodes.skin.entries", nodes.skin.entries);
  visit("nodes.skin.weights", nodes.skin.weights);
  visit("nodes.capsules.joints", nodes.capsule_joints);
  visit("nodes.capsules", nodes.capsules);
  visit("nodes.planes", nodes.planes);
}

/// An entry is a node in its high 16 bits, and in its low ones a signed weight in units of the scale.
void write_weights(const String& name, const NodeWeightRows& rows, ArchiveWriter& writer) {
  const float scale = weight_unit(rows);
  List<uint32_t> entries(rows.values.size());
  for (size_t i = 0; i < entries.size(); ++i)
    entries[i] = rows.nodes[i] << 16 | static_cast<uint16_t>(std::lround(rows.values[i] / scale));
  writer.add(name + ".scale", std::array{scale});
  writer.add(name + ".ends", rows.ends);
  writer.add(name + ".entries", entries);
}

NodeWeightRows read_weights(const String& name, const ArchiveReader& reader) {
  const List<float> scale = reader.floats(name + ".scale");
  require(scale.size() == 1 && std::abs(scale[0]) < 1, "node weights");
  NodeWeightRows rows{.ends = reader.integers(name + ".ends")};
  for (const uint32_t entry : reader.integers(name + ".entries")) {
    rows.nodes.push_back(entry >> 16);
    rows.values.push_back(scale[0] * static_cast<float>(static_cast<int16_t>(entry & 0xffff)));
  }
  return rows;
}

void check_weights(const NodeWeightRows& rows, size_t points, size_t nodes) {
  require(rows.ends.size() == points && std::ranges::is_sorted(rows.ends) &&
              (points == 0 ? 0 : rows.ends.back()) == rows.nodes.size() && all_below(rows.nodes, nodes),
          "node weights");
}

void check_links(const NodeData& nodes) {
  const size_t count = nodes.count(), links = nodes.neighbours.size();
  require(nodes.link_starts.size() == count + 1 && nodes.link_starts[0] == 0 &&
              nodes.link_starts[count] == links && links <= kMaxLinks && all_below(nodes.neighbours, count),
          "node links");
  for (size_t i = 0; i < count; ++i)
    require(nodes.link_starts[i] <= nodes.near_ends[i] && nodes.near_ends[i] <= nodes.link_starts[i + 1],
            "node links");
  require(nodes.laws.size() ==
              count * (kNodeLawValues + cell_law_values(nodes.arms)) + links * link_law_values(nodes.arms),
          "node laws");
}

}  // namespace

float weight_unit(const NodeWeightRows& rows) {
  float largest = 1;
  for (const float value : rows.values) largest = std::max(largest, std::abs(value));
  return largest / INT16_MAX;
}

void write_nodes(const NodeData& nodes, bool half, ArchiveWriter& writer) {
  writer.add("nodes", std::array{static_cast<uint32_t>(nodes.free_count), static_cast<uint32_t>(nodes.arms),
                                 static_cast<uint32_t>(nodes.substeps)});
  writer.add("nodes.limits",
             std::array{nodes.slack, nodes.fastest, nodes.reach, nodes.strongest, nodes.familiar});
  for_each_node_array(nodes, [&](const char* name, const auto& values) { writer.add(name, values); });
  for (const auto& [name, values] : {std::pair{"nodes.force_basis", &nodes.force_basis},
                                     {"nodes.morphs", &nodes.morphs},
                                     {"nodes.pose_decoder", &nodes.pose_decoder}})
    half ? writer.add_half(name, *values) : writer.add(name, *values);
  write_weights("nodes.vertices", nodes.vertices, writer);
  write_weights("nodes.markers", nodes.markers, writer);
}

NodeData read_nodes(const ArchiveReader& reader) {
  const List<uint32_t> sizes = reader.integers("nodes");
  if (sizes.empty()) return {};
  const List<float> limits = reader.floats("nodes.limits");
  require(sizes.size() == 3 && sizes[0] > 0 && limits.size() == 5, "nodes");
  NodeData nodes{.free_count = sizes[0],
                 .arms = sizes[1],
                 .substeps = sizes[2],
                 .slack = limits[0],
                 .fastest = limits[1],
                 .reach = limits[2]};
  nodes.strongest = limits[3];
  nodes.familiar = limits[4];
  for_each_node_array(nodes, [&]<class Value>(const char* name, List<Value>& values) {
    if constexpr (std::is_integral_v<Value>) {
      values = reader.integers(name);
    } else {
      values = reader.floats(name);
    }
  });
  nodes.force_basis = reader.floats("nodes.force_basis");
  nodes.pose_decoder = reader.floats("nodes.pose_decoder");
  nodes.morphs = reader.floats("nodes.morphs");
  nodes.vertices = read_weights("nodes.vertices", reader);
  nodes.markers = read_weights("nodes.markers", reader);
  return nodes;
}

void check_nodes(const ModelData& model) {
  const NodeData& nodes = model.nodes;
  const size_t count = nodes.count(), joints = std::max<size_t>(1, model.skeleton.names.size());
  require(model.order == 2 && model.strands.count == 0 && model.coarse.empty() && model.moments.empty() &&
              model.basis.empty() && model.guides.empty() && model.decoder.outputs() == 0 &&
              model.rest_latent.empty(),
          "nodes");
  require(nodes.free_count <= count && count <= kMaxNodeCount && nodes.rest.size() == 3 * count &&
              (nodes.arms == 1 || nodes.arms == kMostArms),
          "nodes");
  require(nodes.substeps > 0 && static_cast<double>(nodes.substeps) <= kMostSubstepsASecond * model.step,
          "substeps");
  require(nodes.slack > 0 && nodes.fastest > 0 && nodes.reach > 0 && nodes.reach < 1e7F, "node limits");
  check_links(nodes);
  check_skin(nodes.skin, count, joints);
  check_capsules(nodes.capsule_joints, nodes.capsules, joints);
  require(nodes.planes.size() % kPlaneValues == 0 && nodes.planes.size() <= kPlaneValues * kMaxCapsules,
          "planes");
  require(nodes.pose_decoder.size() == model.skeleton.encoder.size(), "pose code");
  const size_t latent = model.integrator.outputs();
  require(latent <= kMaxForceLatent && nodes.force_basis.size() == 3 * nodes.free_count * latent &&
              (latent == 0 || nodes.familiar > 0),
          "force network");
  check_weights(nodes.vertices, model.vertices(), count);
  check_weights(nodes.markers, model.skeleton.bones.mean.size() / 3, count);
  require(nodes.morphs.size() % nodes.rest.size() == 0 && nodes.morph_count() <= kMaxMorphVectors,
          "morph targets");
}

}  // namespace lissom
