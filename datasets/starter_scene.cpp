#include "datasets/starter_scene.h"

#include <fmt/format.h>

#include <Eigen/Dense>

#include "datasets/toml_text.h"
#include "deploy/io/text.h"
#include "host/body/attachment.h"
#include "host/scene/presets.h"

namespace lissom {
namespace {

using Eigen::Vector3d;

/// A scan has holes too, but they are small beside its area.
MeshKind likely_kind(const Mesh& mesh, const std::vector<std::vector<int>>& rims) {
  if (!mesh.tets.empty()) return MeshKind::kSolid;
  if (mesh.triangles.empty()) return MeshKind::kRods;
  const Points& x = mesh.positions;
  double area = 0;
  for (const Face& face : mesh.triangles)
    area += (x.col(face[1]) - x.col(face[0])).cross(x.col(face[2]) - x.col(face[0])).norm() / 2;
  double open_area = 0;
  for (const std::vector<int>& rim : rims)
    open_area += std::pow(bounding_diagonal(x(Eigen::all, rim)), 2) / 2;
  return open_area < 0.12 * area ? MeshKind::kSolid : MeshKind::kShell;
}

std::pair<double, const char*> likely_unit(double longest, MeshKind kind) {
  const double smallest = kind == MeshKind::kShell ? 0.2 : 0.05;
  const double largest = kind == MeshKind::kRods ? 1.2 : 2.5;  // m
  for (const auto& unit : {std::pair{1.0, "metres"}, {0.01, "centimetres"}, {0.001, "millimetres"}}) {
    if (longest * unit.first <= largest && longest * unit.first >= smallest) return unit;
  }
  return {(kind == MeshKind::kShell ? 0.6 : 0.3) / longest, "no usual unit"};
}

/// Hair hangs down, and other things stand on a floor through the origin.
Vector3d likely_up(const Mesh& mesh, MeshKind kind, const Eigen::AlignedBox3d& box) {
  if (kind != MeshKind::kRods) {
    const auto rests_on = [&](int axis) { return std::abs(box.min()[axis]) < 0.01 * box.sizes()[axis]; };
    const bool z_up = rests_on(2) && !rests_on(1);
    return z_up ? Vector3d::UnitZ() : Vector3d::UnitY();
  }
  Vector3d fall = Vector3d::Zero();
  double reach = 0;
  for (const std::vector<int>& strand : mesh.strands) {
    const Vector3d span = mesh.positions.col(strand.back()) - mesh.positions.col(strand.front());
    fall += span;
    reach += span.norm();
  }
  int axis = 0;
  const bool hangs =
      fall.cwiseAbs().maxCoeff(&axis) > 0.5 * reach && 2 * std::abs(fall.y()) < std::abs(fall[axis]);
  return hangs ? Vector3d(-std::copysign(1.0, fall[axis]) * Vector3d::Unit(axis)) : Vector3d::UnitY();
}

/// The file's own origin if it is near. Otherwise the middle of the head that the roots lie on, or of the
/// mesh.
Vector3d likely_origin(const Mesh& mesh, MeshKind kind, const Eigen::AlignedBox3d& box) {
  const double slack = kind == MeshKind::kRods ? 0.05 : 0.5;
  if (box.exteriorDistance(Vector3d::Zero()) <= slack * box.sizes().maxCoeff()) return Vector3d::Zero();
  if (kind != MeshKind::kRods) return box.center();
  Eigen::Matrix4d normal = Eigen::Matrix4d::Zero();
  Eigen::Vector4d right = Eigen::Vector4d::Zero();
  for (const std::vector<int>& strand : mesh.strands) {  // |p|^2 = 2 centre . p + constant
    const Vector3d p = mesh.positions.col(strand.front()) - box.center();
    const Eigen::Vector4d row = (2 * p).homogeneous();
    normal += row * row.transpose();
    right += row * p.squaredNorm();
  }
  const Vector3d offset = (normal.inverse() * right).head<3>();
  return box.center() + (offset.norm() < box.sizes().maxCoeff() ? offset : Vector3d::Zero());
}

}  // namespace

Eigen::Vector3i degrees_to_y_up(const Eigen::Vector3d& up) {
  const Eigen::Vector3i axis = up.array().round().cast<int>();
  return {axis.y() < 0 ? 180 : -90 * axis.z(), 0, 90 * axis.x()};
}

std::string starter_scene(const Mesh& mesh, const std::string& mesh_name, std::optional<MeshKind> wanted,
                          const Monitor& monitor) {
  const std::vector<std::vector<int>> rims = mesh.triangles.empty() ? decltype(rims){} : welded_rims(mesh);
  const MeshKind kind = wanted.value_or(likely_kind(mesh, rims));
  const Eigen::AlignedBox3d box(mesh.positions.rowwise().minCoeff(), mesh.positions.rowwise().maxCoeff());
  const double longest = box.sizes().maxCoeff();
  const auto [guessed_scale, guessed_unit] = likely_unit(longest, kind);
  const double scale = mesh.declared ? mesh.declared->unit : guessed_scale;
  const std::string unit = mesh.declared ? "declares it" : std::string("seems to be in ") + guessed_unit;
  Vector3d up = lower_case(mesh_name).ends_with(".tfx") ? Vector3d::UnitY() : likely_up(mesh, kind, box);
  if (mesh.declared) up = mesh.declared->up;
  const std::string rotation = fmt::format("[{}]", fmt::join(degrees_to_y_up(up), ", "));
  if (!mesh.declared && (scale != 1 || up.y() != 1)) {
    monitor.note(
        mesh_name,
        {fmt::format(
            "it declares no unit or up axis, so scale = {:.4g} and rotate = {} in [mesh] are guesses", scale,
            rotation)});
  }
  std::vector<std::string> presets;
  for (const auto& [name, material] : material_presets()) presets.push_back(name);

  const bool has_own_elements = kind == MeshKind::kShell || !mesh.tets.empty();  // which are worth keeping
  const char* attachment = "top = 0.05  # holds this share of the height";
  if (kind == MeshKind::kRods) attachment = "roots = \"clamped\"  # or \"pinned\", which lets them pivot";
  if (kind == MeshKind::kShell && rims.size() > 1)
    attachment = "top_rim = true  # holds the highest open edge, such as a waistband";
  return fmt::format(
      R"(# These values are guesses. `lissom preview` shows what they do in seconds, and `lissom bake` makes the model.

[mesh]
file = {name}
kind = "{kind}"  # solid (filled), shell (cloth) or rods (hair)
scale = {scale:.6g}  # metres per file unit. The file {unit}; this makes it {size:.3g} m long
rotate = {rotate}  # degrees about X, Y, then Z, to bring up onto +Y. A Z-up file needs [-90, 0, 0]
origin = [{origin:.4g}]  # the point that sits on the driver, in file units
budget = {budget}  # simulated vertices; a denser mesh is carried by a proxy mesh

[material]
# One of: {presets}.
# "auto" picks a stiffness that swings visibly at this kind and size. The keys below override a preset.
preset = "auto"
# young = 1e5  # Pa
# poisson = 0.45
# density = 1000  # kg/m^3
# damping = 0.15  # the damping ratio of the slowest swing
# thickness = 0.005  # m; shells
# radius = 0.0007  # m; rods

[attach]
{attachment}
# Other ways, in place of that:
# bottom = 0.05
# box = [[-1, 0.2, -1], [1, 1, 1]]  # min and max corner in metres, after scale and rotate
# vertices = [0, 15]  # 0-based, in file order

# The model learns what a joint does in a game: gaits, turns, jumps, hits and rolls.
[motion]
# train = ["walk.bvh"]  # your own clips instead
# joint = "Head"
)",
      fmt::arg("name", toml_string(mesh_name)), fmt::arg("kind", kMeshKindNames[static_cast<int>(kind)]),
      fmt::arg("scale", scale), fmt::arg("unit", unit), fmt::arg("size", scale * longest),
      fmt::arg("rotate", rotation), fmt::arg("origin", fmt::join(likely_origin(mesh, kind, box), ", ")),
      fmt::arg("presets", fmt::join(presets, ", ")), fmt::arg("attachment", attachment),
      fmt::arg("budget", has_own_elements ? 3000 : 1200));
}

}  // namespace lissom
