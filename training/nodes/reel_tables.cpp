#include "training/nodes/reel_tables.h"

#include <numeric>

#include "deploy/driver/node_step.h"
#include "host/base/parallel.h"
#include "host/driver/skinning.h"

namespace lissom {
namespace {

static_assert(sizeof(CoarseStep) == sizeof(NodeDrive<float>));

struct Piece {
  const Take* take;
  int first, count;
};

class ReelWriter {
 public:
  ReelWriter(const ModelData& model, const NodeBody& nodes, const Piece& piece)
      : model_(model), nodes_(nodes), piece_(piece) {}

  /// Of the step that arrives at that row.
  CoarseStep step_to(int row) const {
    const Pose &from = pose_at(row - 1).frame(), &to = pose_at(row).frame();
    return node_step(model_, model_.step / nodes_.substeps, nodes_.substeps,
                     interpolate(pose_at(row - 2).frame(), from, 1 - 1.0 / nodes_.substeps), from, to,
                     model_.controls.at(piece_.take->controls, frame_at(row)));
  }

  void write_rows(int length, float* drives, float* features) const {
    const size_t size = model_.skeleton.skinning_size();
    PoseCode last{};
    CoarseStep next = step_to(0);
    for (int row = 0; row < length; ++row) {
      drives = std::copy_n(reinterpret_cast<const float*>(&next), kNodeDriveValues, drives);
      const float* matrices = drives;
      for (const Vec3<double>& value : skinning_matrices(nodes_.rigging, pose_at(row)))
        drives = std::ranges::copy(std::array{value.x, value.y, value.z}, drives).out;
      PoseCode code{};
      for (size_t i = 0; i < model_.pose_code; ++i)
        code[i] = std::inner_product(matrices, matrices + size, &model_.skeleton.encoder[i * size], 0.0F);
      next = step_to(row + 1);
      features = std::copy_n(node_features(model_, next, code, row == 0 ? code : last).begin(),
                             kNodeFeatures + 2 * model_.pose_code, features);
      last = code;
    }
  }

  void write_targets(int length, const NodeEncoder& encoder, float* targets) const {
    const Eigen::MatrixXf places =
        encoder(shapes_of(piece_.take->frames.middleCols(piece_.first, piece_.count)));
    for (Eigen::Index row = 0; row < length; ++row) {
      Eigen::Matrix3Xf::Map(targets + 3 * row * nodes_.free_count, 3, nodes_.free_count) =
          places.block(0, 3 * std::min<Eigen::Index>(row, piece_.count - 1), nodes_.free_count, 3)
              .transpose();
    }
  }

 private:
  size_t frame_at(int row) const { return std::max(0, piece_.first + std::min(row, piece_.count - 1)); }
  const DriverPose& pose_at(int row) const { return piece_.take->poses[frame_at(row)]; }

  const ModelData& model_;
  const NodeBody& nodes_;
  Piece piece_;
};

}  // namespace

std::vector<int64_t> ReelTables::slots_before(int rows) const {
  std::vector<int64_t> slots;
  for (int64_t slot = 0; slot < std::ssize(used) * slots_of_a_reel(); ++slot) {
    if (slot % slots_of_a_reel() * spacing + rows < used[slot / slots_of_a_reel()]) slots.push_back(slot);
  }
  return slots;
}

ReelTables make_reels(const ModelData& model, const NodeBody& nodes, const Takes& takes,
                      const NodeEncoder* encoder) {
  constexpr double kLongest = 10, kBetweenSlots = 0.1;  // s
  std::vector<int> lengths;
  for (const Take& take : takes) lengths.push_back(static_cast<int>(take.poses.size()));
  std::ranges::sort(lengths);
  ReelTables reels{.spacing = std::max(1, static_cast<int>(std::lround(kBetweenSlots / model.step)))};
  const int usual = std::min(lengths[lengths.size() / 2], static_cast<int>(kLongest / model.step) + 2);
  reels.length = (usual + reels.spacing - 1) / reels.spacing * reels.spacing;
  std::vector<Piece> pieces;
  for (const Take& take : takes) {
    const auto frames = static_cast<int>(take.poses.size());
    for (int first = 0; first + 1 < frames; first += reels.length) {
      pieces.push_back({.take = &take, .first = first, .count = std::min(reels.length, frames - first)});
      reels.used.push_back(pieces.back().count);
    }
  }
  const size_t rows = pieces.size() * reels.length;
  reels.drives.resize(rows * (kNodeDriveValues + 3 * nodes.rigging.view().skinning_size()));
  reels.features.resize(rows * (kNodeFeatures + 2 * model.pose_code));
  reels.targets.resize(encoder != nullptr ? rows * 3 * nodes.free_count : 0);
  parallel_for(pieces.size(), [&](size_t i) {
    const auto own = [&](std::vector<float>& table) {
      return table.data() + i * (table.size() / pieces.size());
    };
    const ReelWriter writer(model, nodes, pieces[i]);
    writer.write_rows(reels.length, own(reels.drives), own(reels.features));
    if (encoder != nullptr) writer.write_targets(reels.length, *encoder, own(reels.targets));
  });
  return reels;
}

}  // namespace lissom
