#pragma once

#include "deploy/format/model_data.h"
#include "host/nodes/backend.h"
#include "training/nodes/node_weights.h"

namespace lissom {

/// The values behind NodeReels. A reel that is longer than its piece of a clip holds that piece's last pose.
struct ReelTables {
  int length = 0, spacing = 1;
  std::vector<int> used;  // each reel's rows that are of its clip
  std::vector<float> drives, targets, features;

  int64_t slots_of_a_reel() const { return length / spacing; }
  /// Those that are followed by that many rows of their clip.
  std::vector<int64_t> slots_before(int rows) const;
};

/// With an `encoder`, the takes' frames give the targets.
ReelTables make_reels(const ModelData& model, const NodeBody& nodes, const Takes& takes,
                      const NodeEncoder* encoder = nullptr);

}  // namespace lissom
