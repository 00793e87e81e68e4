#include "datasets/character_scene.h"

#include <fmt/format.h>

#include "host/geometry/surface_search.h"
#include "host/outfit/pieces.h"
#include "host/scene/presets.h"

namespace lissom {

bool is_cloth(const CharacterRequest& request, const Outfit& outfit) {
  // Of the character's height. A smaller sheet is a card or a ribbon, which keeps its shape.
  constexpr double kSmallestCloth = 0.25;
  std::vector<std::string> names = request.parts;
  names.insert(names.end(), request.bones.begin(), request.bones.end());
  if (outfit.garment) names.push_back(request.mesh.stem().string());
  if (std::ranges::any_of(names, names_hair)) return false;
  const Mesh& mesh = outfit.part.mesh;
  const Piece largest = std::ranges::max(pieces_of(mesh), {}, &Piece::area);
  const bool sheet = !largest.is_closed(mesh.positions, outfit.held) || largest.is_thin();
  // Hair that its name does not give away hangs on the head.
  const Skeleton& skeleton = outfit.driver.skeleton;
  const bool on_head = skeleton.is_on(outfit.driver.joints.front(), skeleton.role("head"));
  return sheet && (outfit.garment || !on_head) && largest.size > kSmallestCloth * skeleton.height;
}

/// Cotton, thickened where its folds would be finer than the mesh can draw, or would read as noise.
std::string cloth_text(const Mesh& mesh) {
  // The overhang that droops by an eighth of itself, in edges and in sizes.
  constexpr double kFoldInEdges = 0.65, kFoldInSizes = 0.04;
  const auto presets = material_presets();
  const Material cotton = std::ranges::find(presets, "cotton", &decltype(presets)::value_type::first)->second;
  std::vector<double> areas;
  for (const Face& face : surface_triangles(mesh)) areas.push_back(area_vector(mesh.positions, face).norm());
  std::ranges::sort(areas);
  const double fold = std::max(kFoldInEdges * std::sqrt(2 * areas[3 * areas.size() / 4]),
                               kFoldInSizes * bounding_diagonal(mesh.positions));
  const double thickness = std::sqrt(12 * (1 - std::pow(cotton.poisson, 2)) * cotton.density * 9.81 *
                                     std::pow(fold, 3) / cotton.young);
  return fmt::format(R"([material]
preset = "cotton"  # or denim or leather; "springy" keeps the modelled shape
thickness = {:.2g}  # m: thicker cloth makes broader folds
damping = 0.6  # of the slowest swing; the air calms light cloth quickly

[controls]
drag = 1  # per second: the air's, which makes it trail in a run
)",
                     std::max(thickness, cotton.thickness.value_or(0)));
}

std::string springy_text(MeshKind kind) {
  return fmt::format(R"([material]
preset = "{}"  # "springy" keeps the modelled shape and sways about it; cotton drapes
# young = 1e5  # Pa
# damping = 0.15  # the damping ratio of the slowest swing
)",
                     kind == MeshKind::kRods ? "hair" : "springy");
}

}  // namespace lissom
