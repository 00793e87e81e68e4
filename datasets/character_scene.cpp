#include "datasets/character_scene.h"

#include "datasets/starter_scene.h"
#include "datasets/toml_text.h"
#include "deploy/io/pose_file.h"
#include "host/motion/clip_library.h"
#include "host/outfit/capsule_fit.h"
#include "host/outfit/pieces.h"
#include "host/prepare/make_body.h"
#include "host/rig/retarget.h"

namespace lissom {
namespace {

constexpr double kLargestCharacter = 20;  // m

template <class Item, class Text>
std::string toml_list(const std::vector<Item>& items, const Text& text_of) {
  constexpr size_t kWidth = 100;
  std::string list = "[";
  for (size_t i = 0, line = 0; i < items.size(); ++i) {
    if (i > 0) list += list.size() - line > kWidth ? ",\n  " : ", ";
    line = list.rfind('\n') + 1;
    list += text_of(items[i]);
  }
  return list + "]";
}

std::string toml_point(const Eigen::Vector3d& point) {
  const Eigen::Vector3d rounded = (1e4 * point).array().round() / 1e4 + 0.0;
  return fmt::format("[{}]", fmt::join(rounded, ", "));
}

/// Files come in metres, centimetres or millimetres. This is the first that makes `size` less than `largest`,
/// and not far less.
double likely_scale(double size, double largest) {
  for (const double scale : {1.0, 0.01, 0.001}) {
    if (scale * size < largest) return scale * size > 0.02 * largest ? scale : 1;
  }
  return 1;
}

Scene scene_for(const CharacterRequest& request, const Monitor& monitor) {
  const bool garment = !request.wearer.empty();
  Scene scene{.file = request.mesh,
              .mesh = {.file = request.mesh,
                       .kind = request.kind,
                       .parts = request.parts,
                       .bones = request.bones,
                       .excluded = request.excluded}};
  const CharacterSettings& wearer = scene.character.emplace(
      CharacterSettings{.file = garment ? request.wearer : request.mesh, .scale = request.character_scale});
  if (!is_scene_file(wearer.file)) return scene;
  const double height = wearer.scale * make_skeleton(make_character(read_rig_file(wearer.file))).height;
  if (height > kLargestCharacter) {
    monitor.note(wearer.file, {fmt::format("it is {:.3g} m across; if its declared unit is wrong, run init "
                                           "again with --character-scale, such as 0.01",
                                           height)});
  }
  if (!garment) return scene;
  const Mesh worn = read_mesh(request.mesh);
  scene.mesh.scale = worn.declared ? wearer.scale * worn.declared->unit
                                   : likely_scale(bounding_diagonal(worn.positions), 2.5 * height);
  if (worn.declared) scene.mesh.rotate = degrees_to_y_up(worn.declared->up).cast<double>();
  return scene;
}

std::string selection_text(const CharacterRequest& request, const Scene& scene, const Outfit& outfit) {
  if (outfit.garment)
    return fmt::format("scale = {}  # metres per file unit; it must lie on the character's bind pose\n{}",
                       scene.mesh.scale,
                       scene.mesh.rotate.isZero() ? "" : "rotate = " + toml_point(scene.mesh.rotate) + "\n");
  std::string text;
  if (!request.parts.empty())
    text += "# Names of nodes, meshes or materials.\npart = " + toml_list(request.parts, toml_string) + "\n";
  std::vector<std::string> bones = request.bones;
  const Skeleton& skeleton = outfit.driver.skeleton;
  for (int joint = 0; request.bones.empty() && joint < skeleton.size(); ++joint) {
    const int parent = skeleton.parents[joint];
    if (outfit.driver.swings[joint] && (parent < 0 || !outfit.driver.swings[parent]))
      bones.push_back(skeleton.names[joint]);
  }
  if (!bones.empty())
    text +=
        "# What is skinned to these joints and their descendants.\nbones = " + toml_list(bones, toml_string) +
        "\n";
  if (!request.excluded.empty())
    text +=
        "# Parts or joints that are left out.\nexclude = " + toml_list(request.excluded, toml_string) + "\n";
  return text;
}

std::string humanoid_text(const Skeleton& skeleton) {
  if (!is_humanoid(skeleton)) {
    return "# No humanoid was recognised. To play other rigs' clips, name the hips, legs, arms and head:\n"
           "# [character.humanoid]\n# hips = \"Pelvis\"\n# leftUpperLeg = \"Thigh.L\"\n";
  }
  std::string text =
      "# Other rigs' clips are retargeted by these roles. [motion.humanoid] corrects "
      "theirs.\n[character.humanoid]\n";
  for (const std::string& role : humanoid_roles()) {
    if (skeleton.role(role) >= 0)
      text += role + " = " + toml_string(skeleton.names[skeleton.role(role)]) + "\n";
  }
  return text;
}

std::string colliders_text(const std::vector<ColliderSettings>& colliders) {
  std::string text = colliders.empty()
                         ? ""
                         : "\n# Fitted to the body. Each moves with its joint; places are in the bind pose.";
  for (const ColliderSettings& collider : colliders) {
    if (collider.shape == ColliderShape::kPlane) {
      text +=
          fmt::format("\n[[collider]]\nshape = \"plane\"\njoint = {}\npoint = {}\nnormal = {}\n",
                      toml_string(collider.joint), toml_point(collider.start), toml_point(collider.normal));
      continue;
    }
    const bool sphere = collider.shape == ColliderShape::kSphere;
    const std::string place =
        sphere ? "center = " + toml_point(collider.start)
               : "from = " + toml_point(collider.start) + "\nto = " + toml_point(collider.end);
    text += fmt::format("\n[[collider]]\nshape = \"{}\"\njoint = {}\n{}\nradius = {:.4f}\n{}",
                        sphere ? "sphere" : "capsule", toml_string(collider.joint), place,
                        std::max(collider.radius, 1e-4), collider.inside ? "inside = true\n" : "");
  }
  return text;
}

std::vector<int> free_vertices(const Body& body) {
  std::vector<int> free;
  for (int v = 0; v < body.vertex_count(); ++v) {
    if (!body.attached[v]) free.push_back(v);
  }
  return free;
}

}  // namespace

std::string character_scene(const CharacterRequest& request,
                            const std::function<std::string(const std::filesystem::path&)>& name_of,
                            const Monitor& monitor) {
  Scene scene = scene_for(request, monitor);
  const Outfit outfit = load_outfit(scene, {.is_cancelled = monitor.is_cancelled});
  if (const Skeleton& skeleton = outfit.driver.skeleton; !is_humanoid(skeleton))
    monitor.tell(NoticeKind::kWarning, no_humanoid_warning(skeleton));
  const MeshKind kind = request.kind.value_or(likely_kind(outfit));
  scene.mesh.kind = kind;
  const int budget = kind == MeshKind::kSolid && outfit.part.mesh.tets.empty() ? 600 : 3000;
  scene.mesh.budget = budget;
  const Body outline = outline_body(scene, outfit);
  const std::vector<int> free = free_vertices(outline);
  const double leash = usual_leash(outfit);
  const Eigen::ArrayXd reaches = reaches_of(outline.rest.positions, free, outline.attached);
  const double margin = std::clamp(std::round(20 * reaches.maxCoeff()) / 1000, 0.004, 0.01);
  const bool cloth = kind == MeshKind::kShell && is_cloth(request, outfit);
  // Far from its attachment, a part can give way to a collider that it starts in.
  const FreePlaces places{.places = outline.rest.positions(Eigen::all, free).colwise() + outfit.origin(),
                          .travels = reaches.min(leash),
                          .clearances = margin / 2 - (cloth ? 0.4 : 0.1) * reaches};
  const double scale = scene.character.value_or(CharacterSettings{}).scale;
  const auto quoted_name = [&](const std::filesystem::path& path) { return toml_string(name_of(path)); };
  return fmt::format(
      R"(# These values are guesses. `lissom preview` shows them on the character, and `lissom simulate` moves it.

[mesh]
file = {mesh}
{selection}kind = "{kind}"  # solid (filled), shell (cloth or cards) or rods (strands)
budget = {budget}  # the most simulated vertices

[character]
file = {wearer}
scale = {scale}  # multiplies the file's own unit, to make metres
leash = {leash}  # m: the furthest that a vertex may stray from its skinned place; 0 is no leash

{humanoid}
{material}
[attach]
# With no key, the part is held where it meets the body, or is nearest to it. Those vertices follow the skin.
# top = 0.1  # or this share of its height
# vertices = [0, 15]  # or these, 0-based in file order, which an export may change

[motion]
{library}  # glTF, VRMA, FBX or BVH; default: the character's own clips, else generated ones
# hold_out = ["Run"]  # clips that only the test sees; default: a fifth

[contact]
margin = {margin}  # m: how far outside a collider it begins to push
strength = {strength:.0f}  # m/s^2: the push at its surface; more stops faster limbs, in shorter substeps
{colliders})",
      fmt::arg("mesh", quoted_name(request.mesh)),
      fmt::arg("selection", selection_text(request, scene, outfit)),
      fmt::arg("kind", kMeshKindNames[static_cast<int>(kind)]), fmt::arg("budget", budget),
      fmt::arg("wearer", quoted_name(outfit.driver.skeleton.file())), fmt::arg("scale", scale),
      fmt::arg("leash", leash), fmt::arg("humanoid", humanoid_text(outfit.driver.skeleton)),
      fmt::arg("material", cloth ? cloth_text(outfit.part.mesh) : springy_text(kind)),
      fmt::arg("library", request.library.empty() ? R"(# library = ["clips.glb"])"
                                                  : "library = " + toml_list(request.library, quoted_name)),
      fmt::arg("margin", margin), fmt::arg("strength", limb_strength(margin)),
      fmt::arg("colliders", colliders_text(fit_capsules(outfit, places))));
}

}  // namespace lissom
