#include "training/eval/looks.h"

#include "deploy/tools/player.h"
#include "host/driver/skinning.h"
#include "host/mesh/topology.h"
#include "host/outfit/cut_edges.h"

namespace lissom {
namespace {

Points animated_shape(const Body& body, const DriverPose& pose) {
  return skin_points(*body.visible_rigging, skinning_matrices(*body.visible_rigging, pose),
                     body.visible().positions);
}

Points played_shape(std::span<const float> positions) {
  return Eigen::Matrix3Xf::Map(positions.data(), 3, std::ssize(positions) / 3).cast<double>();
}

/// Counts distances in ten-thousandths of the part's size, since a test has too many to keep.
class Distances {
 public:
  explicit Distances(double size) : size_(size) {}

  void add(const Points& offsets) {
    for (const double distance : offsets.colwise().norm().eval())
      ++counts_[static_cast<size_t>(
          std::fmin(distance / size_ / kBin + 0.5, static_cast<double>(counts_.size() - 1)))];
    total_ += static_cast<double>(offsets.cols());
  }
  /// Over the part's size.
  double percentile_95() const {
    double left = 0.95 * total_;
    const auto bin = std::ranges::find_if(counts_, [&](double count) { return (left -= count) <= 0; });
    return kBin * static_cast<double>(bin - counts_.begin());
  }

 private:
  static constexpr double kBin = 1e-4;

  double size_;
  std::vector<double> counts_ = std::vector<double>(40'000);
  double total_ = 0;
};

double rest_offset(const Model& model, const Scene& scene, const Cast& cast, const Body& body) {
  constexpr double kStanding = 3;  // s
  const SkeletonDriver& driver = cast.outfit.driver;
  const SkeletonPose idle = world_skeleton_pose(driver.skeleton, cast.library.idle.frames.front());
  const Clip poses =
      resample(driver_track(driver, {.times = {0, kStanding}, .poses = {idle, idle}}), scene.simulation.step);
  Distances distances(bounding_diagonal(body.visible().positions));
  play(model, poses, {}, LISSOM_SPACE_DRIVER, [&](size_t frame, std::span<const float> positions) {
    if (frame + 1 == poses.size())
      distances.add(played_shape(positions) - animated_shape(body, poses[frame]));
  });
  return distances.percentile_95();
}

}  // namespace

double torn_share(const std::vector<std::array<int, 2>>& edges, const Points& modelled,
                  const Points& animated, const Points& played) {
  const auto torn = std::ranges::count_if(edges, [&](const std::array<int, 2>& edge) {
    const auto length_in = [&](const Points& x) { return (x.col(edge[0]) - x.col(edge[1])).norm(); };
    const double own = std::max(length_in(modelled), length_in(animated));
    return !(length_in(played) <= std::max(1.5 * own, own + 0.005));
  });
  return static_cast<double>(torn) / static_cast<double>(std::max<size_t>(edges.size(), 1));
}

Looks measure_looks(const Model& model, const Scene& scene, const Cast& cast, const Body& body,
                    const Takes& takes) {
  const Mesh& mesh = body.visible();
  const std::vector<std::array<int, 2>> edges =
      mesh_edges({.triangles = surface_triangles(mesh), .strands = mesh.strands});
  const std::vector<CutEdge> cuts = hidden_cut_edges(cast.outfit);
  Looks looks{.rest_offset = rest_offset(model, scene, cast, body)};
  Distances distances(bounding_diagonal(mesh.positions));
  for (const Take& take : takes) {
    const std::vector<SkeletonPose> poses =
        cuts.empty() ? std::vector<SkeletonPose>() : test_skeleton_poses(scene, cast, take);
    play(model, take.poses, take.controls, LISSOM_SPACE_DRIVER,
         [&](size_t frame, std::span<const float> positions) {
           const Points played = played_shape(positions), animated = animated_shape(body, take.poses[frame]);
           distances.add(played - animated);
           looks.torn_share = std::max(looks.torn_share, torn_share(edges, mesh.positions, animated, played));
           if (!cuts.empty() && shows_cut_edge(cast.outfit, cuts, poses[frame], animated, played))
             ++looks.uncovered_share;
         });
  }
  looks.uncovered_share /= static_cast<double>(frame_count(takes));
  looks.swing = distances.percentile_95();
  return looks;
}

}  // namespace lissom
