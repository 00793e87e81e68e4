#include "training/eval/quality.h"

#include "deploy/tools/player.h"
#include "host/mesh/topology.h"

namespace lissom {

std::optional<double> measure_length_error(const Model& model, const Body& body, const Takes& takes) {
  constexpr size_t kMostSamples = 4'000'000;
  if (body.kind == MeshKind::kSolid) return std::nullopt;
  const Points& rest = body.visible().positions;
  std::vector<std::array<int, 2>> edges = mesh_edges(body.visible());
  std::erase_if(edges,
                [&](const std::array<int, 2>& edge) { return rest.col(edge[0]) == rest.col(edge[1]); });
  const size_t stride = 1 + frame_count(takes) * edges.size() / kMostSamples;
  std::vector<float> errors;
  for (const Take& take : takes) {
    play(model, take.poses, take.controls, LISSOM_SPACE_DRIVER,
         [&](size_t frame, std::span<const float> positions) {
           if (frame % stride != 0) return;
           const auto played = Eigen::Matrix3Xf::Map(positions.data(), 3, std::ssize(positions) / 3);
           const Eigen::Matrix3Xf simulated =
               body.show(frame_points(take, frame), take.poses[frame]).cast<float>();
           for (const auto& [a, b] : edges)
             errors.push_back(std::abs((played.col(a) - played.col(b)).norm() /
                                           ((simulated.col(a) - simulated.col(b)).norm() + 1e-12F) -
                                       1));
         });
  }
  if (errors.empty()) return std::nullopt;
  const auto place = errors.begin() + std::ssize(errors) * 95 / 100;
  std::ranges::nth_element(errors, place);
  return *place;
}

}  // namespace lissom
