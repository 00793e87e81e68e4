#include "training/nodes/node_body.h"

#include "deploy/format/skeleton_data.h"
#include "training/nodes/material_scales.h"

namespace lissom {
namespace {

void add_links(const NodeLayout& layout, NodeBody& nodes) {
  for (int node = 0; node < layout.count(); ++node) {
    nodes.link_starts.push_back(static_cast<int>(nodes.neighbours.size()));
    std::ranges::copy(layout.near[node], std::back_inserter(nodes.neighbours));
    nodes.near_ends.push_back(static_cast<int>(nodes.neighbours.size()));
    std::ranges::copy(layout.far[node], std::back_inserter(nodes.neighbours));
  }
  nodes.link_starts.push_back(static_cast<int>(nodes.neighbours.size()));
  const auto first = nodes.neighbours.begin();
  for (int node = 0; node < layout.count(); ++node) {
    for (int link = nodes.link_starts[node]; link < nodes.link_starts[node + 1]; ++link)
      nodes.mates.push_back(static_cast<int>(
          std::find(first + nodes.link_starts[nodes.neighbours[link]], nodes.neighbours.end(), node) -
          first));
  }
}

/// Spheres inside a mesh collider. Each in turn covers the most of its surface that is still bare.
std::vector<Capsule> spheres_inside(const DistanceField& field, const float* samples, size_t most) {
  constexpr size_t kMostPoints = 3000;
  std::vector<Capsule> inside;
  std::vector<Vec3<float>> bare;
  const auto [width, height, depth] = field.size;
  for (int i = 0; i < width * height * depth; ++i) {
    const Vec3<int> cell{i % width, i / width % height, i / (width * height)};
    const Vec3<float> place = field.origin + field.spacing * broadcast<float>(cell);
    const float distance = samples[field.first_sample + i];
    if (distance < 0) inside.push_back({.start = place, .axis = {0, 0, 0}, .radius = -distance});
    if (distance < 0 && distance > -1.5F * field.spacing) bare.push_back(place);
  }
  const auto thin_out = [](auto& points) {
    const size_t stride = points.size() / kMostPoints + 1;
    for (size_t i = 0; i * stride < points.size(); ++i) points[i] = points[i * stride];
    points.resize((points.size() + stride - 1) / stride);
  };
  std::ranges::stable_sort(inside, std::greater{}, &Capsule::radius);  // so that the deepest is kept
  thin_out(inside);
  thin_out(bare);
  std::vector<Capsule> spheres;
  while (spheres.size() < most && !bare.empty()) {
    const auto covered_by = [&](const Capsule& sphere) {
      return [&](const Vec3<float>& point) {
        return safe_length(point - sphere.start, 0.0F) < sphere.radius + field.spacing;
      };
    };
    std::vector<ptrdiff_t> counts;
    counts.reserve(inside.size());
    for (const Capsule& sphere : inside) counts.push_back(std::ranges::count_if(bare, covered_by(sphere)));
    spheres.push_back(inside[std::ranges::max_element(counts) - counts.begin()]);
    if (std::erase_if(bare, covered_by(spheres.back())) == 0) break;
  }
  return spheres;
}

Rigging node_rigging(const Body& body, const NodeLayout& layout) {
  constexpr size_t kSpheresOfAMesh = 24;
  Rigging rigging = body.rigging ? body.rigging->of_vertices(layout.vertices) : Rigging{};
  for (const int vertex : body.rigging ? std::vector<int>() : layout.vertices)
    rigging.vertices.push_back({broadcast<float>(as_vec3(body.rest.positions)[vertex]), 0});
  if (!body.contact) return rigging;
  const Colliders& colliders = *body.contact;
  std::vector<Capsule> fixed = colliders.capsules;
  const size_t room = kMaxCapsules - rigging.capsules.size() - fixed.size();
  for (const DistanceField& field : colliders.fields) {
    std::ranges::copy(spheres_inside(field, colliders.samples.data(),
                                     std::min(kSpheresOfAMesh, room / colliders.fields.size())),
                      std::back_inserter(fixed));
  }
  for (const Capsule& capsule : fixed) {
    rigging.capsules.push_back({.joint = -1, .shape = capsule});
    rigging.radii.push_back(capsule.radius);
  }
  return rigging;
}

}  // namespace

double substep_rate(const Body& body, const NodeLayout& layout, const NodeLayoutPlan& plan) {
  constexpr double kOfASolidsRinging = 0.6;
  // Cloth and strands are always softer than the truth. At this, gravity stretches a spring by as small a
  // share at any spacing.
  constexpr double kOfAPendulum = 26;
  const double wanted = body.kind == MeshKind::kSolid
                            ? kOfASolidsRinging * std::sqrt(node_ringing(body, layout))
                            : kOfAPendulum * std::sqrt(9.81 / layout.spacing);
  return std::clamp(wanted, plan.least_rate, plan.most_rate);
}

NodeBody make_node_body(const Body& body, const NodeLayout& layout, double h, int substeps) {
  constexpr double kFastest = 60;  // m/s, or that many of a larger body's sizes
  const bool solid = body.kind == MeshKind::kSolid;
  NodeBody nodes{
      .free_count = layout.free_count,
      .arms = solid ? kMostArms : 1,
      .substeps = substeps,
      .slack = solid ? 0.5F : 0.2F,
      .fastest = static_cast<float>(kFastest * std::max(1.0, body.size()) * h),
      .reach = static_cast<float>(4 * (body.rest.positions.colwise().norm().maxCoeff() + body.size())),
      .rigging = node_rigging(body, layout),
      .planes = body.contact ? body.contact->planes : std::vector<Plane>()};
  for (const double mass : layout.masses.head(layout.free_count))
    nodes.shares.push_back(static_cast<float>(mass / body.masses.sum()));
  add_links(layout, nodes);
  return nodes;
}

}  // namespace lissom
