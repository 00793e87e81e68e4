#include "host/batch/added_inertia.h"

#include "host/body/body.h"
#include "host/energy/colliders.h"
#include "host/energy/hessians.h"
#include "host/energy/rigging.h"

namespace lissom {
namespace {

constexpr double kLongestSubstep = 1.0 / 960;  // s
/// s. A strand's tip whips far faster than its slow modes. At this, most clips of game motion stay within
/// 0.01 of converged.
constexpr double kLongestStrandSubstep = 1.0 / 2880;
constexpr int kMostSubsteps = 20'000;
/// m/s^2. Tension stiffens a strand sideways, and this pull on all of it is the most that is provided for.
constexpr double kHardestPull = 100;
/// Of each mass, what a shell's bending may count on. It is far softer than the membrane, and reaches twice
/// as far, so that its added inertia would double the cost of a solve.
constexpr double kBendingShare = 0.3;

/// How many times stiffer than at rest an element may get. The bound on a strand's corner is loose already.
double margin_for(MeshKind kind, bool implicit_edges) {
  if (implicit_edges) return 1.25;

  if (kind == MeshKind::kShell) return 2;
  return kind == MeshKind::kSolid ? 3 : 4;
}

}  // namespace

AddedInertia::AddedInertia(const Body& body, bool implicit_edges)
    : body_(body), margin_(margin_for(body.kind, implicit_edges)) {
  for_each_element(body.elements, [&]<class Element>(const Element& element) {
    if (SolverGuard<Element> || (implicit_edges && Element::kSite == Site::kSegment)) return;
    constexpr int kCount = Element::kVertices;
    Vec3<double> x[kCount];
    for (int i = 0; i < kCount; ++i) x[i] = as_vec3(body.rest.positions)[element.vertices[i]];
    const Hessian<kCount> full = hessian(element, x, HessianKind::kApproximate);
    Part part{.vertices = {element.vertices, element.vertices + kCount},
              .stiffness = Eigen::MatrixXd(kCount, kCount),
              .bends = body.kind == MeshKind::kShell && Element::kSite != Site::kTriangle};
    for (int i = 0; i < kCount * kCount; ++i)
      part.stiffness(i) =
          body.controls.stiffness[1] * full.template block<3, 3>(3 * (i % kCount), 3 * (i / kCount)).trace();
    if (implicit_edges) {  // solve_strand() couples only an edge's two ends, and twice a corner's on each is
                           // enough
      for (const int tip : {0, kCount - 1})
        add_edge(part.vertices[tip], part.vertices[1], 2 * part.stiffness(tip, tip));
    } else {
      parts_.push_back(std::move(part));
    }
  });
  for (const std::vector<int>& strand : body.rest.strands) {
    const double tension = kHardestPull * body.masses(strand).sum();
    for (size_t i = 1; i < strand.size(); ++i) {
      const double length =
          (body.rest.positions.col(strand[i]) - body.rest.positions.col(strand[i - 1])).norm();
      add_edge(strand[i - 1], strand[i], tension / (margin_ * length));
    }
  }
  Eigen::MatrixXd row_sums = Eigen::MatrixXd::Zero(body.vertex_count(), 2);  // Gershgorin's bound
  for (const Part& part : parts_) {
    for (size_t i = 0; i < part.vertices.size(); ++i)
      row_sums(part.vertices[i], int{part.bends}) +=
          part.stiffness.col(static_cast<Eigen::Index>(i)).lpNorm<1>();
  }
  const double for_bending = body.kind == MeshKind::kShell ? kBendingShare : 0;
  for (Part& part : parts_) {
    const double share = part.bends ? for_bending : 1 - for_bending;
    for (const int vertex : part.vertices) {
      if (!body.attached[vertex])
        part.ringing =
            std::max(part.ringing, row_sums(vertex, int{part.bends}) / (share * body.masses[vertex]));
    }
  }
}

void AddedInertia::add_edge(int a, int b, double stiffness) {
  parts_.push_back({.vertices = {a, b}, .stiffness = stiffness * Eigen::Matrix2d{{1, -1}, {-1, 1}}});
}

double AddedInertia::gain(const Part& part, double substep) const {
  return part.ringing > 0 ? std::max(0.0, margin_ * substep * substep / 4 - 1 / part.ringing) : 0;
}

int AddedInertia::substeps_in(double step) const {
  double longest = body_.kind == MeshKind::kRods ? kLongestStrandSubstep : kLongestSubstep;
  const auto resolve = [&](const ContactLaw& law) {
    longest = std::min(longest, 0.7 / std::sqrt(contact_response(law, 0.0).stiffness));
  };
  if (body_.contact) resolve(body_.contact->law);
  if (body_.rigging && body_.rigging->pushes()) resolve(body_.rigging->law);
  if (body_.kind == MeshKind::kShell) {
    // Wrinkles are several triangles wide, so the ordinary triangle must not need much.
    // Only the chaos of cloth that drapes hides the error of the longer substep.
    const double ripple = drapes(body_) ? 7.5 : 5;
    std::vector<double> ringing;
    for (const Part& part : parts_) {
      if (!part.bends) ringing.push_back(part.ringing);
    }
    std::ranges::sort(ringing);
    longest = std::min(longest, ripple / std::sqrt(margin_ * ringing[ringing.size() / 2]));
  }
  // A share e more inertia shifts a resonance by e / 2, and the motion by about e / (3 damping ratio).
  // Cloth that drapes is chaotic, and no step gets much closer to the truth than a twin with 1% more
  // stiffness does.
  const double allowed = drapes(body_) ? 0.05 : std::clamp(0.02 * body_.material.damping, 1e-3, 3e-3);
  std::vector<double> costs(
      parts_.size());  // to the slow motion, as shares of its inertia for each unit of gain
  double inertia = 0;
  for (const Points& sway : body_.vibration->sways) {
    inertia += sway.colwise().squaredNorm().dot(body_.masses);
    for (size_t i = 0; i < parts_.size(); ++i) {
      const Points local = sway(Eigen::all, parts_[i].vertices);
      costs[i] += local.cwiseProduct(local.lazyProduct(parts_[i].stiffness)).sum();
    }
  }
  int substeps = static_cast<int>(std::ceil(std::min<double>(step / longest - 1e-6, kMostSubsteps)));
  for (; substeps < kMostSubsteps; substeps += 1 + substeps / 16) {
    double added = 0;
    for (size_t i = 0; i < parts_.size(); ++i) added += costs[i] * gain(parts_[i], step / substeps);
    if (added <= allowed * inertia) break;
  }
  return substeps;
}

VertexMatrix AddedInertia::matrix(double substep) const {
  std::vector<Eigen::Triplet<double>> entries;
  for (const Part& part : parts_) {
    const double share = gain(part, substep);
    const auto count = static_cast<int>(part.vertices.size());
    for (int i = 0; share > 0 && i < count * count; ++i)
      entries.emplace_back(part.vertices[i % count], part.vertices[i / count], share * part.stiffness(i));
  }
  VertexMatrix added(body_.vertex_count(), body_.vertex_count());
  added.setFromTriplets(entries.begin(), entries.end());
  return added;
}

}  // namespace lissom
