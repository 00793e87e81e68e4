#include "training/bake/scene_stamp.h"

#include <utility>

#include "host/asset/embedding.h"
#include "host/base/hash.h"
#include "host/energy/colliders.h"
#include "host/energy/rigging.h"
#include "host/rig/skeleton.h"

namespace lissom {
namespace {

constexpr std::array kStampedParts{"another mesh", "another material", "another attachment",
                                   "other colliders"};

template <class Values>
void add_rounded(const Values& values, Hash& hash) {
  constexpr double kUnit = 1e-7;  // m
  // The odd offset keeps round numbers away from a rounding boundary.
  for (const double value : values) hash.add(std::array{std::floor(value / kUnit + 0.4371)});
}

template <class Item>
std::span<const float> floats_of(const std::vector<Item>& items) {
  return {reinterpret_cast<const float*>(items.data()), items.size() * sizeof(Item) / sizeof(float)};
}

/// Without a stamp: a vertex that the scene attaches must be where the model holds it still.
bool holds_attachment(const ModelData& model, const Body& body, Vertices vertices) {
  if (model.encoding != Encoding::kDriverFrame || model.basis.empty() || model.strands.count > 0 ||
      (body.embedding && vertices == Vertices::kVisible))
    return true;
  const auto mean = Eigen::Matrix3Xf::Map(model.mean.data(), 3, body.vertex_count());
  const auto basis = Eigen::MatrixXf::Map(model.basis.data(), 3 * std::ssize(model.decoder.output_center),
                                          body.vertex_count());
  const double slack = 1e-5 * body.size();
  for (int v = 0; v < body.vertex_count(); ++v) {
    const bool held =
        basis.col(v).isZero(0) && (mean.col(v).cast<double>() - body.rest.positions.col(v)).norm() < slack;
    if (body.attached[v] && !held) return false;
  }
  return true;
}

}  // namespace

std::vector<uint32_t> scene_stamp(const Scene& scene, const Body& body) {
  std::array<Hash, kStampedParts.size()> parts;
  auto& [mesh, material, attachment, colliders] = parts;

  mesh.add(std::array{static_cast<int>(body.kind), body.vertex_count()});
  add_rounded(body.visible().positions.reshaped(), mesh);
  for_each_corner(body.visible(), [&](int vertex) { mesh.add(std::array{vertex}); });

  // As the scene gives it, since what `auto` fits follows from that and the other parts.
  const Material& given = scene.material;
  material.add(std::array{given.young, given.density, given.damping});
  if (body.kind != MeshKind::kRods) {
    material.add(std::array{given.poisson});
    material.add(body.material.model);
    if (body.kind == MeshKind::kShell) material.add(std::array{given.bending});
  }
  if (body.kind != MeshKind::kSolid)
    material.add(std::array{(body.kind == MeshKind::kShell ? given.thickness : given.radius).value_or(0)});

  attachment.add(std::vector<char>(body.attached.begin(), body.attached.end()));

  if (const auto& contact = body.contact) {
    colliders.add(std::array{contact->law});
    for (const auto values :
         {floats_of(contact->capsules), floats_of(contact->planes), floats_of(contact->samples)})
      add_rounded(values, colliders);
    for (const DistanceField& field : contact->fields)
      add_rounded(std::array{field.origin.x, field.origin.y, field.origin.z}, colliders);
  }
  if (const auto& rigging = body.visible_rigging) {
    for (const SkinWeight& entry : rigging->weights)
      add_rounded(std::array{1.0 * entry.joint, 1e-3 * entry.weight}, mesh);
    attachment.add(std::array{rigging->leash});
    colliders.add(std::array{rigging->law});
    for (const JointedCapsule& capsule : rigging->capsules) {
      colliders.add(std::array{capsule.joint});
      add_rounded(floats_of(std::vector{capsule.shape}), colliders);
    }
  }
  std::vector<uint32_t> stamp(parts.size());
  std::ranges::transform(parts, stamp.begin(), [](const Hash& hash) {
    return static_cast<uint32_t>(hash.value() ^ hash.value() >> 32);
  });
  return stamp;
}

bool model_fits_mesh(const ModelData& model, const Scene& scene, const Body& body, Vertices vertices) {
  const Mesh& mesh = vertices == Vertices::kVisible ? body.visible() : body.rest;
  const auto same_face = [&, at = model.triangles.begin()](const Face& face) mutable {
    return std::ranges::all_of(face, [&](int vertex) { return std::cmp_equal(vertex, *at++); });
  };
  const std::vector<Face> faces = surface_triangles(mesh);
  std::vector<std::string> joints;
  for (const int joint : body.driver ? body.driver->joints : std::vector<int>())
    joints.push_back(body.driver->skeleton.names[joint]);
  return model.skeleton.names == joints && std::cmp_equal(model.vertices(), mesh.vertex_count()) &&
         model.step == scene.simulation.step && model.triangles.size() == 3 * faces.size() &&
         std::all_of(faces.begin(), faces.end(), same_face);
}

std::vector<std::string> scene_differences(const ModelData& model, const Scene& scene, const Body& body,
                                           Vertices vertices) {
  if (!model_fits_mesh(model, scene, body, vertices))
    return {body.driver ? "another mesh, time step or set of joints" : "another mesh or time step"};
  std::vector<std::string> differences;
  const std::vector<uint32_t> stamp = scene_stamp(scene, body);
  for (size_t i = 0; i < std::min(stamp.size(), model.scene_stamp.size()); ++i) {
    if (stamp[i] != model.scene_stamp[i]) differences.emplace_back(kStampedParts[i]);
  }
  if (model.scene_stamp.empty() && !holds_attachment(model, body, vertices))
    differences.emplace_back("another mesh or attachment");
  if (!std::ranges::equal(model.gravity, scene.simulation.gravity))
    differences.emplace_back("another gravity");
  if (model.controls != scene.controls) differences.emplace_back("other [controls]");
  return differences;
}

void adopt_step(const ModelData& model, Scene& scene) {
  if (std::exchange(scene.automatic_step, false)) scene.simulation.step = model.step;
}

}  // namespace lissom
