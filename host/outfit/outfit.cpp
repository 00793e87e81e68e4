#include "host/outfit/outfit.h"

#include <fmt/format.h>

#include <numeric>
#include <set>
#include <utility>

#include "deploy/io/pose_file.h"
#include "host/base/progress.h"
#include "host/body/attachment.h"
#include "host/outfit/garment.h"
#include "host/outfit/pieces.h"
#include "host/outfit/selection.h"
#include "host/scene/scene.h"

namespace lissom {
namespace {

CharacterSettings settings_of(const Scene& scene) {
  return scene.character.value_or(CharacterSettings{.file = scene.mesh.file});
}

void check_keys(const Scene& scene, bool garment) {
  if (garment && !(scene.mesh.parts.empty() && scene.mesh.bones.empty() && scene.mesh.excluded.empty() &&
                   !scene.mesh.box))
    scene.fail(
        "mesh",
        "[mesh] part, bones, exclude and box choose from the character's own file, not from a garment's");
  for (const std::string key : {"scale", "size", "rotate", "origin"}) {
    if (!garment && scene.lines.contains("mesh." + key))
      scene.fail("mesh." + key,
                 "[mesh] " + key + " would move the part off its character; [character] scale sizes both");
  }
}

/// That which carries most of the attachment. A bone of the part's own counts as the joint that it is on.
int frame_joint(const Outfit& outfit) {
  const SkeletonDriver& driver = outfit.driver;
  Eigen::VectorXd held(std::ssize(outfit.held));
  std::ranges::copy(outfit.held, held.begin());
  // A proxy may hold what lies between the user's vertices.
  Eigen::VectorXd sums = outfit.part.weights * (held.array() + 1e-9).matrix();
  for (int joint = driver.skeleton.size() - 1; joint >= 0; --joint) {
    if (const int parent = driver.skeleton.parents[joint]; driver.swings[joint] && parent >= 0)
      sums[parent] += std::exchange(sums[joint], 0);
  }
  return static_cast<int>(std::ranges::max_element(sums) - sums.begin());
}

void choose_joints(const Scene& scene, Outfit& outfit) {
  SkeletonDriver& driver = outfit.driver;
  const int frame = frame_joint(outfit);
  driver.swings[frame] = false;
  std::set<int> others;
  for (int vertex = 0; vertex < outfit.part.weights.cols(); ++vertex) {
    for (SkinWeights::InnerIterator entry(outfit.part.weights, vertex); entry; ++entry)
      others.insert(static_cast<int>(entry.row()));
  }
  for (const ColliderSettings& collider : scene.contact.colliders) {
    try {
      if (!collider.joint.empty()) others.insert(driver.skeleton.joint_named(collider.joint));
    } catch (const InputError& error) {
      throw InputError(scene.file, collider.line, error.what());
    }
  }
  driver.joints = {frame};
  for (const int joint : std::set(others)) others.insert(driver.carrier_of(joint));
  others.erase(frame);
  driver.joints.insert(driver.joints.end(), others.begin(), others.end());
  if (driver.joints.size() > kMaxDriverJoints) {
    scene.fail("mesh", fmt::format("the part and its colliders follow {} joints, more than the limit of {}",
                                   driver.joints.size(), kMaxDriverJoints));
  }
}

bool attaches_nothing(const Scene& scene) {
  return scene.attach.by_roots() && !scene.lines.contains("attach.roots");
}

std::vector<bool> held_vertices(const Scene& scene, const Outfit& outfit, const std::vector<bool>& seam,
                                const Monitor& monitor) {
  const Mesh& mesh = outfit.part.mesh;
  const Attachment& attach = scene.attach;
  if (attaches_nothing(scene)) {
    std::vector<bool> held = find_hold(mesh, seam, outfit.wearer);
    if (!outfit.garment) hold_bodice(mesh, outfit.driver.skeleton, held);
    return held;
  }
  if (!attach.guessed || !attach.vertices) return chosen_vertices(scene, mesh);

  const std::vector<bool> found = find_hold(mesh, seam, outfit.wearer);
  const auto still_found =
      std::ranges::count_if(*attach.vertices, [&](int v) { return v < std::ssize(found) && found[v]; });
  if (2 * still_found >= std::ssize(*attach.vertices)) return chosen_vertices(scene, mesh);
  // A list of another length may be the user's own.
  const bool reordered = std::ranges::count(found, true) == std::ssize(*attach.vertices);
  monitor.tell(
      NoticeKind::kWarning,
      fmt::format(
          "in {}, [attach] vertices are not where the part meets the body{}. If the mesh has changed, "
          "delete that key; if the list is your own, delete the comment above it",
          scene.file.string(), reordered ? ", so they are found anew" : ""));
  if (!reordered) return chosen_vertices(scene, mesh);
  Scene mended = scene;
  mended.attach.vertices.emplace();
  std::vector<bool> held = chosen_vertices(mended, mesh);
  std::transform(held.begin(), held.end(), found.begin(), held.begin(), std::logical_or());
  return held;
}

/// A part that is on spring chains meets the colliders of their groups. Any other meets all that stand for
/// the body, but no bound that was made for a chain.
std::vector<RigCollider> stated_colliders(const Avatar& avatar, const Outfit& outfit) {
  const Skeleton& skeleton = outfit.driver.skeleton;
  const auto joint_of = [&](int node) {
    return static_cast<int>(std::ranges::find(skeleton.nodes, node) - skeleton.nodes.begin());
  };
  const Eigen::VectorXd skin = outfit.part.weights * Eigen::VectorXd::Ones(outfit.part.weights.cols());
  std::set<int> own;
  for (int chain = 0; chain < std::ssize(avatar.spring_chains); ++chain) {
    if (std::ranges::any_of(avatar.spring_chains[chain], [&](int node) { return skin[joint_of(node)] > 0; }))
      own.insert(chain);
  }
  const bool grouped =
      std::ranges::any_of(avatar.colliders, [](const auto& collider) { return !collider.chains.empty(); });
  std::vector<RigCollider> colliders;
  for (const RigCollider& collider : avatar.colliders) {
    const bool met =
        own.empty() ? !collider.is_bound() : std::ranges::find_first_of(own, collider.chains) != own.end();
    if (!grouped || met) colliders.emplace_back(collider).node = joint_of(collider.node);
  }
  return colliders;
}

}  // namespace

Character read_character(const Scene& scene) {
  const CharacterSettings settings = settings_of(scene);
  const std::filesystem::path& file = settings.file;
  if (!is_scene_file(file))
    scene.fail("character.file", file.string() + " is no character; give a glTF, GLB, VRM or FBX file");
  Character character = make_character(read_rig_file(file));
  transform_character(character, Eigen::Quaterniond::Identity(), settings.scale);
  return character;
}

Outfit load_outfit(const Scene& scene, const Monitor& monitor) {
  const CharacterSettings settings = settings_of(scene);
  Progress progress(monitor, "read");
  std::error_code unlike;
  Outfit outfit{.garment = !std::filesystem::equivalent(scene.mesh.file, settings.file, unlike)};
  check_keys(scene, outfit.garment);
  const Character character = read_character(scene);
  monitor.note(settings.file, character.notes);
  const Skeleton& skeleton = outfit.driver.skeleton =
      scene.at_key("character.humanoid", [&] { return make_skeleton(character, settings.humanoid); });

  Selection selection = select_part(scene, character, skeleton, outfit.garment);
  outfit.part = std::move(selection.part);
  outfit.wearer = std::move(selection.wearer);
  outfit.chosen = std::move(selection.chosen);
  outfit.driver.swings = std::move(selection.swings);
  Mesh& mesh = outfit.part.mesh;
  if (outfit.garment) {
    mesh = read_mesh(scene.mesh.file);
    mesh.positions = placed(scene.mesh, mesh.positions);
    put_on(scene, outfit.wearer, skeleton, mesh);
    selection.seam.resize(mesh.vertex_count());
  }
  outfit.held = held_vertices(scene, outfit, selection.seam, monitor);
  check_selection(scene, mesh, outfit.held);
  if (outfit.garment || outfit.part.weights.nonZeros() == 0) {
    if (outfit.wearer.mesh.triangles.empty())
      scene.fail("mesh", "no joint carries the part, or anything near it");
    outfit.part.weights = transfer_weights(outfit.wearer, skeleton, mesh, outfit.held);
  }
  if (attaches_nothing(scene))
    outfit.riders = find_riders(outfit.part, outfit.wearer.mesh, selection.seam, outfit.held);
  choose_joints(scene, outfit);
  outfit.vrm = character.avatar.vrm;
  outfit.stated_colliders = stated_colliders(character.avatar, outfit);
  progress.finish();
  return outfit;
}

MeshKind likely_kind(const Outfit& outfit) {
  const Mesh& mesh = outfit.part.mesh;
  if (!mesh.tets.empty()) return MeshKind::kSolid;
  if (mesh.triangles.empty()) return MeshKind::kRods;
  const auto is_bulky = [&](const Piece& piece) {
    return piece.is_closed(mesh.positions, outfit.held) && !piece.is_thin();
  };
  return std::ranges::all_of(pieces_of(mesh), is_bulky) ? MeshKind::kSolid : MeshKind::kShell;
}

double usual_leash(const Outfit& outfit) {
  const Points& x = outfit.part.mesh.positions;
  std::vector<int> all(x.cols());
  std::iota(all.begin(), all.end(), 0);
  const double longest = (x.rowwise().maxCoeff() - x.rowwise().minCoeff()).maxCoeff();
  return std::ceil(100 * std::max(reach_of(x, all, outfit.held) / 2, longest / 3) + 0.1) / 100;
}

}  // namespace lissom
