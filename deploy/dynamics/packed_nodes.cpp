#include "deploy/dynamics/packed_nodes.h"

#include "deploy/nodes/laws.h"

namespace lissom {
namespace {

class NodePacker {
 public:
  NodePacker(const NodeData& data, size_t lanes)
      : data_(data),
        lanes_(lanes),
        packed_{.arms = data.arms,
                .free_blocks = static_cast<int>(round_up(data.free_count, lanes) / lanes),
                .slack = data.slack,
                .fastest = data.fastest,
                .reach = data.reach,
                .source_starts = {0},
                .skin_starts = {0},
                .planes = data.planes} {}

  NodeBlocks pack() {
    for (size_t first = 0; first < data_.count();) {
      const size_t end =
          std::min(first + lanes_, first < data_.free_count ? data_.free_count : data_.count());
      add_block(first, end);
      first = end;
    }
    packed_.link_starts.push_back(link_count());
    return std::move(packed_);
  }

 private:
  /// A lane with no node or no link never touches anything.
  static constexpr float kNoMargin = -1e9F;

  /// Counted in lanes, from the first block's.
  size_t place_of(size_t node) const {
    return node < data_.free_count ? node : packed_.free_blocks * lanes_ + node - data_.free_count;
  }

  int link_count() const { return static_cast<int>(packed_.source_starts.size()) - 1; }

  /// Appends a vector for each value.
  void add_vectors(Aligned<float>& vectors, std::span<const float> values) const {
    for (const float value : values) vectors.insert(vectors.end(), lanes_, value);
  }
  void set_lane(Aligned<float>& vectors, size_t item, size_t lane, const float* values, size_t count) const {
    for (size_t i = 0; i < count; ++i) vectors[(item * count + i) * lanes_ + lane] = values[i];
  }

  void add_block(size_t first, size_t end) {
    const size_t block = packed_.blocks++, cell_values = cell_law_values(data_.arms);
    packed_.first_nodes.push_back(static_cast<int>(first));
    const NodeLaw<float> none{.margin = kNoMargin, .leash = -kNoMargin};
    add_vectors(packed_.node_laws, {&none.mobility, kNodeLawValues});
    packed_.cell_laws.resize((block + 1) * cell_values * lanes_);
    packed_.rest.resize((block + 1) * 3 * lanes_);
    const float* cells = data_.laws.data() + data_.count() * kNodeLawValues;
    for (size_t node = first; node < end; ++node) {
      set_lane(packed_.node_laws, block, node - first, &data_.laws[node * kNodeLawValues], kNodeLawValues);
      set_lane(packed_.cell_laws, block, node - first, cells + node * cell_values, cell_values);
      set_lane(packed_.rest, block, node - first, &data_.rest[3 * node], 3);
    }
    add_skin(first, end);
    packed_.link_starts.push_back(link_count());
    add_links(first, end, data_.link_starts.data(), data_.near_ends.data());
    packed_.near_ends.push_back(link_count());
    if (first < data_.free_count) add_links(first, end, data_.near_ends.data(), data_.link_starts.data() + 1);
  }

  void add_skin(size_t first, size_t end) {
    const auto& [entries, weights] = data_.skin;
    for (; skinned_ < entries.size() && entries[skinned_] < end; skinned_ += 2) {
      const auto joint = static_cast<uint32_t>(kMatrixValues * (entries[skinned_ + 1] - 1));
      size_t entry = packed_.skin_starts.back();
      while (entry < packed_.skin_joints.size() && packed_.skin_joints[entry] != joint) ++entry;
      if (entry == packed_.skin_joints.size()) packed_.skin_joints.push_back(joint);
      packed_.skin_weights.resize(lanes_ * packed_.skin_joints.size());
      packed_.skin_weights[entry * lanes_ + entries[skinned_] - first] += weights[skinned_ + 1];
    }
    packed_.skin_starts.push_back(static_cast<uint32_t>(packed_.skin_joints.size()));
  }

  /// A node's links are in the order of their other ends, so the lanes of one lead to few blocks.
  void add_links(size_t first, size_t end, const uint32_t* starts, const uint32_t* ends) {
    const size_t values = link_law_values(data_.arms);
    const float* laws = data_.laws.data() + data_.count() * (kNodeLawValues + cell_law_values(data_.arms));
    const LinkLaw<float, kMostArms> none{.margin = kNoMargin};
    size_t most = 0;
    for (size_t node = first; node < end; ++node) most = std::max<size_t>(most, ends[node] - starts[node]);
    for (size_t turn = 0; turn < most; ++turn) {
      const size_t own = link_count();
      List<int>& sources = packed_.sources;
      packed_.places.resize((own + 1) * lanes_);
      add_vectors(packed_.link_laws, {&none.rest, values});
      for (size_t node = first; node < end; ++node) {
        const size_t link = starts[node] + turn;
        if (link >= ends[node]) continue;
        const size_t other = place_of(data_.neighbours[link]);
        const auto source = static_cast<int>(other / lanes_);
        if (std::find(sources.begin() + packed_.source_starts.back(), sources.end(), source) == sources.end())
          sources.push_back(source);
        packed_.places[own * lanes_ + node - first] = static_cast<int32_t>(other);
        set_lane(packed_.link_laws, own, node - first, laws + link * values, values);
      }
      packed_.source_starts.push_back(static_cast<int>(sources.size()));
    }
  }

  const NodeData& data_;
  size_t lanes_;
  NodeBlocks packed_;
  size_t skinned_ = 0;  // the entries of the skin that are done
};

}  // namespace

NodeBlocks pack_nodes(const NodeData& data, size_t lanes) { return NodePacker(data, lanes).pack(); }

}  // namespace lissom
