#include "host/prepare/rigged_body.h"
#include "host/body/obstacles.h"

#include <set>
#include <utility>

#include "host/asset/embedding.h"
#include "host/energy/rigging.h"
#include "host/mesh/topology.h"
#include "host/outfit/garment.h"

namespace lissom {
namespace {

Vec3<float> in_floats(const Eigen::Vector3d& v) { return broadcast<float>(*as_vec3(v)); }

/// Its number among the driver's other joints; -1 for the frame's.
int other_joint(const SkeletonDriver& driver, Eigen::Index joint) {
  return static_cast<int>(std::ranges::find(driver.joints, joint) - driver.joints.begin()) - 1;
}

/// By joint, with -1 for the frame's. A free vertex gets no more than an engine's shader takes.
std::map<int, double> carrying_weights(std::span<const SkinWeight> entries, const SkeletonDriver& driver,
                                       double freedom) {
  constexpr size_t kMostJoints = 4;
  std::map<int, double> weights{{-1, 1}};
  for (const SkinWeight& entry : entries) {
    weights[-1] -= entry.weight;
    weights[entry.joint] += (1 - freedom) * entry.weight;
    weights[other_joint(driver, driver.carrier_of(driver.joints[entry.joint + 1]))] += freedom * entry.weight;
  }
  if (freedom == 0) return weights;
  double kept = 1;
  while (weights.size() > kMostJoints) {
    const auto least = std::ranges::min_element(weights, {}, [](const auto& entry) { return entry.second; });
    kept -= least->second;
    weights.erase(least);
  }
  for (auto& [joint, weight] : weights) weight /= kept;
  return weights;
}

Rigging with_carrying(const Rigging& plain, const SkeletonDriver& driver, const Eigen::VectorXd& freedom) {
  Rigging rigging = plain;
  rigging.weights.clear();
  for (int vertex = 0; vertex < freedom.size(); ++vertex) {
    std::map<int, double> carrying = carrying_weights(plain.weights_of(vertex), driver, freedom[vertex]);
    for (SkinWeight entry : plain.weights_of(vertex)) {
      entry.carrying = static_cast<float>(std::exchange(carrying[entry.joint], 0));
      rigging.weights.push_back(entry);
    }
    for (const auto& [joint, weight] : carrying) {
      if (joint >= 0 && weight > 0)
        rigging.weights.push_back({.joint = joint, .weight = 0, .carrying = static_cast<float>(weight)});
    }
    rigging.vertices[vertex].weights_end = static_cast<int>(rigging.weights.size());
  }
  return rigging;
}

Rigging skinned(Rigging rigging, const Outfit& outfit, const Points& rest, const SkinWeights& weights) {
  for (int vertex = 0; vertex < rest.cols(); ++vertex) {
    for (SkinWeights::InnerIterator entry(weights, vertex); entry; ++entry) {
      if (const int joint = other_joint(outfit.driver, entry.row()); joint >= 0)
        rigging.weights.push_back({.joint = joint, .weight = static_cast<float>(entry.value())});
    }
    rigging.vertices.push_back({in_floats(rest.col(vertex)), static_cast<int>(rigging.weights.size())});
  }
  return rigging;
}

Rigging bare_rigging(const Scene& scene, const Outfit& outfit) {
  const Skeleton& skeleton = outfit.driver.skeleton;
  const std::optional<double> leash = scene.character ? scene.character->leash : std::nullopt;
  Rigging rigging{.law = {.margin = static_cast<float>(scene.contact.margin),
                          .strength = static_cast<float>(scene.contact.strength)},
                  .leash = static_cast<float>(leash ? *leash : usual_leash(outfit))};
  for (size_t i = 1; i < outfit.driver.joints.size(); ++i) {
    const Eigen::Vector3d pivot =
        Eigen::Vector3d(skeleton.bind[outfit.driver.joints[i]].position.data()) - outfit.origin();
    rigging.pivots.push_back(*as_vec3(pivot));
  }
  for (const ColliderSettings& collider : scene.contact.colliders) {
    if (collider.joint.empty() || !scene.contact.enabled) continue;
    rigging.capsules.push_back({.joint = other_joint(outfit.driver, skeleton.joint_named(collider.joint)),
                                .shape = capsule_of(collider)});
    rigging.radii.push_back(rigging.capsules.back().shape.radius);
  }
  return rigging;
}

/// A last row, beside the joints', holds how free each vertex is.
SkinWeights with_freedom(const Outfit& outfit) {
  SkinWeights weights = outfit.part.weights;
  weights.conservativeResize(weights.rows() + 1, weights.cols());
  weights.reserve(Eigen::VectorXi::Ones(weights.cols()));
  for (int vertex = 0; vertex < weights.cols(); ++vertex) {
    if (!outfit.held[vertex]) weights.insert(weights.rows() - 1, vertex) = 1;
  }
  return weights;
}

}  // namespace

Scene in_driver_frame(Scene scene, const Outfit& outfit) {
  const Eigen::Vector3d origin = outfit.origin();
  scene.mesh.kind = scene.mesh.kind.value_or(likely_kind(outfit));
  if (auto& box = scene.attach.box) *box = {(*box)[0] - origin, (*box)[1] - origin};
  for (ColliderSettings& collider : scene.contact.colliders) {
    collider.start -= origin;
    collider.end -= origin;
  }
  return scene;
}

void carry_free_vertices(Body& body) {
  Eigen::VectorXd freedom(body.vertex_count());
  for (int v = 0; v < body.vertex_count(); ++v) freedom[v] = body.attached[v] ? 0 : 1;
  body.rigging = std::make_shared<const Rigging>(with_carrying(*body.rigging, *body.driver, freedom));
  body.visible_rigging = std::make_shared<const Rigging>(
      with_carrying(*body.visible_rigging, *body.driver, body.visible_freedom()));
}

void attach_loose_pieces(Body& body) {
  Groups pieces = connected_vertices(body.rest);
  std::set<int> held, loose;
  for (int vertex = 0; vertex < body.vertex_count(); ++vertex) {
    if (body.attached[vertex]) held.insert(pieces.root(vertex));
  }
  for_each_corner(body.rest, [&](int vertex) {
    if (held.contains(pieces.root(vertex))) return;
    loose.insert(pieces.root(vertex));
    body.attached[vertex] = true;
  });
  if (!loose.empty())
    body.rest.notes.push_back(std::to_string(loose.size()) + " pieces are not attached, and follow the skin");
}

void bind_to_skeleton(const Scene& scene, const Outfit& outfit, Body& body) {
  const Rigging bare = bare_rigging(scene, outfit);
  const Mesh& visible = body.visible();
  body.driver = std::make_shared<const SkeletonDriver>(outfit.driver);
  body.rigging = body.visible_rigging =
      std::make_shared<const Rigging>(skinned(bare, outfit, visible.positions, outfit.part.weights));
  Mesh wearer{.positions = outfit.wearer.mesh.positions.colwise() - outfit.origin(),
              .triangles = outfit.wearer.mesh.triangles};
  if (!wearer.triangles.empty()) body.wearer = std::make_shared<const Mesh>(std::move(wearer));
  if (!body.embedding) return;

  const SkinWeights all = with_freedom(outfit);
  const SkinWeights weights =
      body.file_vertices.empty()
          ? nearest_weights(
                {.mesh = {.positions = visible.positions, .triangles = surface_triangles(visible)},
                 .weights = all},
                body.rest.positions)
          : SkinWeights(all * column_picker(all.cols(), body.file_vertices));
  const Eigen::Index joints = outfit.part.weights.rows();
  for (int vertex = 0; vertex < body.vertex_count(); ++vertex) {
    if (weights.coeff(joints, vertex) < 1e-6) body.attached[vertex] = true;
  }
  body.rigging =
      std::make_shared<const Rigging>(skinned(bare, outfit, body.rest.positions, weights.topRows(joints)));
}

}  // namespace lissom
