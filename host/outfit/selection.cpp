#include "host/outfit/selection.h"

#include <fmt/format.h>

#include <set>

#include "deploy/io/names.h"
#include "deploy/io/pose_file.h"
#include "deploy/io/text.h"
#include "host/asset/proxies.h"
#include "host/outfit/name_pattern.h"

namespace lissom {
namespace {

/// Of the most that a bone and its descendants move any vertex. One that they move less is held.
constexpr double kFreeShare = 0.5;

/// All of a character's parts as one mesh.
struct Whole : SkinnedMesh {
  std::vector<int> parts;  // of each vertex
};

void append_part(const Mesh& part, Mesh& all) {
  const int first = all.vertex_count();
  all.positions.conservativeResize(3, first + part.vertex_count());
  all.positions.rightCols(part.vertex_count()) = part.positions;
  Mesh moved{.triangles = part.triangles, .strands = part.strands};
  for_each_corner(moved, [&](int& vertex) { vertex += first; });
  std::ranges::copy(moved.triangles, std::back_inserter(all.triangles));
  std::ranges::copy(moved.strands, std::back_inserter(all.strands));
  all.appearance.append(part.appearance, first, all.triangles.size() - part.triangles.size(),
                        all.vertex_count(), all.triangles.size());
}

Whole whole_of(const Character& character, const Skeleton& skeleton) {
  Whole whole;
  const SkinWeights to_joints = column_picker(std::ssize(character.bind), skeleton.nodes).transpose();
  std::vector<Eigen::Triplet<double>> entries;
  for (int index = 0; index < std::ssize(character.parts); ++index) {
    const SkinWeights weights = to_joints * character.parts[index].weights;
    for (int vertex = 0; vertex < weights.cols(); ++vertex) {
      for (SkinWeights::InnerIterator entry(weights, vertex); entry; ++entry)
        entries.emplace_back(entry.row(), whole.mesh.vertex_count() + vertex, entry.value());
    }
    append_part(character.parts[index].mesh, whole.mesh);
    whole.parts.resize(whole.mesh.vertex_count(), index);
  }
  whole.weights.resize(skeleton.size(), whole.mesh.vertex_count());
  whole.weights.setFromTriplets(entries.begin(), entries.end());
  for (const std::string& name : character.material_names)
    whole.mesh.appearance.materials.push_back({.name = name});
  if (is_gltf_file(skeleton.file())) whole.mesh.appearance.gltf_file = skeleton.file();
  return whole;
}

/// `vertices` must rise, and hold all the corners of the triangles.
SkinnedMesh excerpt_of(const Whole& whole, const std::vector<int>& vertices,
                       const std::vector<bool>& triangles) {
  const Mesh& all = whole.mesh;
  Mesh mesh{.positions = all.positions(Eigen::all, vertices)};
  std::vector<int> kept;
  for (int i = 0; i < std::ssize(triangles); ++i) {
    if (!triangles[i]) continue;
    mesh.triangles.push_back(all.triangles[i]);
    kept.push_back(i);
  }
  mesh.appearance = all.appearance.excerpt(vertices, kept);
  const auto is_kept = [&](int vertex) { return std::ranges::binary_search(vertices, vertex); };
  std::ranges::copy_if(all.strands, std::back_inserter(mesh.strands),
                       [&](const auto& strand) { return std::ranges::all_of(strand, is_kept); });
  for_each_corner(mesh, [&](int& vertex) {
    vertex = static_cast<int>(std::ranges::lower_bound(vertices, vertex) - vertices.begin());
  });
  return {.mesh = std::move(mesh), .weights = whole.weights * column_picker(all.vertex_count(), vertices)};
}

class Selector {
 public:
  Selector(const Scene& scene, const Character& character, const Skeleton& skeleton)
      : scene_(scene),
        character_(character),
        skeleton_(skeleton),
        whole_(whole_of(character, skeleton)),
        triangles_(whole_.mesh.triangles.size()),
        free_(whole_.parts.size()),
        swings_(skeleton.size()) {}

  /// A node's name comes before a mesh's, and that before a material's.
  void add_part(const std::string& wanted) {
    for (const std::string& name : named("mesh.part", "part", wanted, part_names())) add(share_of_part(name));
  }

  /// False if no vertex is skinned to it.
  bool add_bone(int root) {
    const ChosenShare share = share_of_bone(root);
    if (std::ranges::count(share.vertices, true) == 0) return false;
    for (int joint = 0; joint < skeleton_.size(); ++joint)
      swings_[joint] = swings_[joint] || skeleton_.is_under(joint, root);
    add(share);
    return true;
  }

  /// A pattern may match chains without skin, as long as one has some.
  void add_bones(const std::string& wanted) {
    bool skinned = false;
    for (const std::string& name : named("mesh.bones", "joint", wanted, skeleton_.names))
      skinned = add_bone(skeleton_.joint_named(name)) || skinned;
    if (!skinned)
      scene_.fail("mesh.bones", fmt::format("nothing is skinned to {} or its descendants", excerpt(wanted)));
  }

  /// A part, or else a joint with all that it and its descendants move.
  void exclude(const std::string& wanted) {
    const std::vector<std::string> parts = part_names();
    std::vector<std::string> names = parts;
    names.insert(names.end(), skeleton_.names.begin(), skeleton_.names.end());
    for (const std::string& name : named("mesh.exclude", "part or joint", wanted, names)) {
      const int root = std::ranges::count(parts, name) > 0 ? -1 : skeleton_.joint_named(name);
      for (int joint = 0; joint < skeleton_.size(); ++joint)
        swings_[joint] = swings_[joint] && !skeleton_.is_under(joint, root);
      remove(root < 0 ? share_of_part(name) : share_of_bone(root));
    }
  }

  /// A triangle that crosses its side is kept, and is held by its corners outside.
  void keep_within(const Eigen::AlignedBox3d& box) {
    for (int vertex = 0; vertex < std::ssize(free_); ++vertex)
      free_[vertex] = free_[vertex] && box.contains(whole_.mesh.positions.col(vertex));
    for (size_t i = 0; i < triangles_.size(); ++i)
      triangles_[i] =
          triangles_[i] && std::ranges::any_of(whole_.mesh.triangles[i], [&](int v) { return free_[v]; });
  }

  Selection finish() const {
    const Mesh& all = whole_.mesh;
    const std::vector<int> twins = find_twins(all);
    std::vector<bool> chosen = free_, shared(twins.size());
    for (size_t i = 0; i < triangles_.size(); ++i) {
      for (const int vertex : all.triangles[i])
        (triangles_[i] ? chosen[vertex] : shared[twins[vertex]]) = true;
    }
    Selection selection{.swings = swings_, .chosen = {.vertices = chosen, .triangles = triangles_}};
    std::vector<int> vertices;
    for (int vertex = 0; vertex < std::ssize(chosen); ++vertex) {
      if (!chosen[vertex]) continue;
      vertices.push_back(vertex);
      selection.seam.push_back(!free_[vertex] || shared[twins[vertex]]);
    }
    selection.part = excerpt_of(whole_, vertices, triangles_);
    selection.wearer = wearer();
    return selection;
  }

 private:
  /// Of the nodes, then of their meshes, and then of the materials.
  std::vector<std::string> part_names() const {
    std::vector<std::string> names;
    names.reserve(2 * character_.parts.size() + character_.material_names.size());
    for (const Part& part : character_.parts) names.push_back(character_.hierarchy.nodes[part.node].name);
    for (const Part& part : character_.parts) names.push_back(part.mesh_name);
    names.insert(names.end(), character_.material_names.begin(), character_.material_names.end());
    return names;
  }

  /// The one of that name, or else all that match it as a pattern. Fails at `key` if there is none.
  std::vector<std::string> named(const std::string& key, const std::string& what, const std::string& wanted,
                                 const std::vector<std::string>& names) const {
    std::vector<std::string> distinct, matches;
    std::ranges::copy_if(names, std::back_inserter(distinct), [&](const auto& name) {
      return !name.empty() && std::ranges::count(distinct, name) == 0;
    });
    std::ranges::copy_if(distinct, std::back_inserter(matches),
                         [&](const auto& name) { return matches_pattern(wanted, name); });
    if (!matches.empty() && std::ranges::count(distinct, wanted) == 0) return matches;
    return {
        distinct[scene_.at_key(key, [&] { return find_named(skeleton_.file(), what, wanted, distinct); })]};
  }

  ChosenShare share_of_part(const std::string& name) const {
    const Appearance& look = whole_.mesh.appearance;
    const std::vector<std::string> names = part_names();
    const size_t count = character_.parts.size();
    const size_t kind = std::min<size_t>((std::ranges::find(names, name) - names.begin()) / count, 2);
    ChosenShare share{.vertices = std::vector<bool>(free_.size()),
                      .triangles = std::vector<bool>(triangles_.size())};
    const auto in_part = [&](int vertex) {
      return kind < 2 && names[kind * count + whole_.parts[vertex]] == name;
    };
    for (int vertex = 0; vertex < std::ssize(free_); ++vertex) share.vertices[vertex] = in_part(vertex);
    for (size_t i = 0; i < triangles_.size(); ++i) {
      const Face& face = whole_.mesh.triangles[i];
      const int material = look.triangle_materials[i];
      if (!in_part(face[0]) && !(kind == 2 && material >= 0 && look.materials[material].name == name))
        continue;
      share.triangles[i] = true;
      for (const int vertex : face) share.vertices[vertex] = true;
    }
    return share;
  }

  ChosenShare share_of_bone(int root) const {
    Eigen::VectorXd under(skeleton_.size());
    for (int joint = 0; joint < skeleton_.size(); ++joint)
      under[joint] = skeleton_.is_under(joint, root) ? 1 : 0;
    const Eigen::VectorXd shares = whole_.weights.transpose() * under;
    // Weights of exactly a half are common, and must not fall either way by rounding.
    const double least = (kFreeShare + 1e-3) * shares.lpNorm<Eigen::Infinity>();
    ChosenShare share;
    for (const double own : shares) share.vertices.push_back(own > least);
    for (const Face& face : whole_.mesh.triangles)
      share.triangles.push_back(
          std::ranges::any_of(face, [&](int vertex) { return shares[vertex] > least; }));
    return share;
  }

  void add(const ChosenShare& share) {
    for (size_t i = 0; i < free_.size(); ++i) free_[i] = free_[i] || share.vertices[i];
    for (size_t i = 0; i < triangles_.size(); ++i) triangles_[i] = triangles_[i] || share.triangles[i];
  }

  /// The corners of those triangles go too, unless what is left has them as its seam.
  void remove(const ChosenShare& share) {
    for (size_t i = 0; i < free_.size(); ++i) free_[i] = free_[i] && !share.vertices[i];
    for (size_t i = 0; i < triangles_.size(); ++i) {
      if (!share.triangles[i]) continue;
      triangles_[i] = false;
      for (const int vertex : whole_.mesh.triangles[i]) free_[vertex] = false;
    }
  }

  /// A part with no skin is a prop if a hand holds it, or if its joint has skin of its own.
  SkinnedMesh wearer() const {
    const Mesh& all = whole_.mesh;
    const auto is_skinned = [&](const Face& face) { return character_.parts[whole_.parts[face[0]]].skinned; };
    std::set<int> covered;
    for (size_t i = 0; i < triangles_.size(); ++i) {
      if (!triangles_[i] && is_skinned(all.triangles[i]))
        covered.insert(main_joint(whole_.weights, all.triangles[i]));
    }
    std::vector<bool> kept(triangles_.size());
    std::set<int> vertices;
    for (size_t i = 0; i < kept.size(); ++i) {
      const Face& face = all.triangles[i];
      const int joint = main_joint(whole_.weights, face);
      const bool prop = covered.contains(joint) || skeleton_.is_under(joint, skeleton_.role("leftHand")) ||
                        skeleton_.is_under(joint, skeleton_.role("rightHand"));
      kept[i] = !triangles_[i] && joint >= 0 && (is_skinned(face) || !prop);
      if (kept[i]) vertices.insert(face.begin(), face.end());
    }
    return excerpt_of(whole_, {vertices.begin(), vertices.end()}, kept);
  }

  const Scene& scene_;
  const Character& character_;
  const Skeleton& skeleton_;
  Whole whole_;
  std::vector<bool> triangles_;
  std::vector<bool> free_;  // vertices that are chosen in their own right, and not as a triangle's corner
  std::vector<bool> swings_;
};

}  // namespace

Selection select_part(const Scene& scene, const Character& character, const Skeleton& skeleton,
                      bool garment) {
  if (character.parts.empty()) throw InputError(skeleton.file(), "has joints, but no mesh");
  Selector selector(scene, character, skeleton);
  if (garment) return selector.finish();
  for (const std::string& name : scene.mesh.parts) selector.add_part(name);
  for (const std::string& name : scene.mesh.bones) selector.add_bones(name);
  if (scene.mesh.parts.empty() && scene.mesh.bones.empty()) {
    for (const std::vector<int>& chain : character.avatar.spring_chains)
      selector.add_bone(
          static_cast<int>(std::ranges::find(skeleton.nodes, chain.front()) - skeleton.nodes.begin()));
  }
  for (const std::string& name : scene.mesh.excluded) selector.exclude(name);
  if (const auto& box = scene.mesh.box) selector.keep_within({(*box)[0], (*box)[1]});
  Selection selection = selector.finish();
  if (selection.part.mesh.triangles.empty() && selection.part.mesh.strands.empty())
    scene.fail("mesh", "nothing of the character is chosen; give [mesh] part or bones, or exclude less");
  return selection;
}

}  // namespace lissom
