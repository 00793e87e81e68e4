#include "host/outfit/capsule_fit.h"

#include <Eigen/Eigenvalues>
#include <map>

#include "host/geometry/surface_search.h"

namespace lissom {
namespace {

using Eigen::Vector3d;

constexpr size_t kMostCapsules = 16;
constexpr double kLeastSkin = 0.008;  // of the wearer's area
constexpr double kCovered = 0.8;      // of a joint's skin, by its capsule's radius
constexpr double kLeastKept = 0.5;    // of a radius

/// Points on a joint's skin, each with the area around it.
using Samples = std::vector<std::pair<Vector3d, double>>;

/// In a humanoid, fingers, face and twist bones count as the limb that they are on.
int limb_of(const Skeleton& skeleton, int joint) {
  for (int above = joint; above >= 0; above = skeleton.hangs_on[above]) {
    if (std::ranges::any_of(skeleton.humanoid, [&](const auto& role) { return role.second == above; }))
      return above;
  }
  return joint;
}

std::map<int, Samples> skin_by_limb(const Outfit& outfit) {
  const Skeleton& skeleton = outfit.driver.skeleton;
  const auto& [mesh, own_weights] = outfit.wearer;
  std::vector<int> limbs(skeleton.size());
  for (int joint = 0; joint < skeleton.size(); ++joint) limbs[joint] = limb_of(skeleton, joint);
  const SkinWeights weights = column_picker(skeleton.size(), limbs) * own_weights;
  std::map<int, Samples> skins;
  for (const Face& face : mesh.triangles) {
    const Vector3d middle = mesh.positions(Eigen::all, face).rowwise().mean();
    for (const int vertex : face) {
      const int limb = main_joint(weights, std::array{vertex});
      if (limb >= 0 && !outfit.driver.swings[limb])
        skins[limb].emplace_back((middle + mesh.positions.col(vertex)) / 2,
                                 area_vector(mesh.positions, face).norm() / 3);
    }
  }
  return skins;
}

double area_of(const Samples& samples) {
  double area = 0;
  for (const auto& sample : samples) area += sample.second;
  return area;
}

/// The value that `share` of the area is below.
template <class Value>
double quantile(const Samples& samples, double share, const Value& value) {
  std::vector<std::pair<double, double>> sorted;
  for (const auto& [point, area] : samples) sorted.emplace_back(value(point), area);
  std::ranges::sort(sorted);
  double left = share * area_of(samples);
  return std::ranges::find_if(sorted, [&](const auto& entry) { return (left -= entry.second) <= 0; })->first;
}

double distance_to_axis(const RigCollider& capsule, const Vector3d& point) {
  const Vector3d axis = capsule.to - capsule.from;
  const double along = std::clamp((point - capsule.from).dot(axis) / (axis.squaredNorm() + 1e-30), 0.0, 1.0);
  return (point - capsule.from - along * axis).norm();
}

/// The joint at the far end of a humanoid's arm or leg bone, or -1.
int end_of_limb(const Skeleton& skeleton, int joint) {
  for (const std::string side : {"left", "right"}) {
    for (const auto& [limb, end] :
         {std::pair{"UpperLeg", "LowerLeg"}, {"LowerLeg", "Foot"}, {"UpperArm", "LowerArm"}}) {
      if (skeleton.role(side + limb) == joint) return skeleton.role(side + end);
    }
  }
  return -1;
}

/// Along the skin's longest spread, which for a trunk is from side to side. A limb's runs from joint to
/// joint, so that a bent knee has no gap.
RigCollider fitted_capsule(const Skeleton& skeleton, int joint, const Samples& skin) {
  Vector3d middle = Vector3d::Zero();
  const double total = area_of(skin);
  for (const auto& [point, area] : skin) middle += area / total * point;
  RigCollider capsule{.node = joint};
  if (const int end = end_of_limb(skeleton, joint); end >= 0) {
    const Vector3d start(skeleton.bind[joint].position.data()), finish(skeleton.bind[end].position.data());
    const Vector3d axis = (finish - start).normalized();
    const Vector3d aside = (middle - start - (middle - start).dot(axis) * axis) / 2;
    capsule.from = start + aside;
    capsule.to = finish + aside;
  } else {
    Eigen::Matrix3d spread = Eigen::Matrix3d::Zero();
    for (const auto& [point, area] : skin) spread += area * (point - middle) * (point - middle).transpose();
    Vector3d axis = Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>(spread).eigenvectors().col(2);
    if (axis.dot(Vector3d(0.8, 0.5, 0.3)) < 0) axis = -axis;
    const double girth =
        quantile(skin, 0.5, [&](const Vector3d& p) { return (p - middle).cross(axis).norm(); });
    const auto along = [&](const Vector3d& p) { return (p - middle).dot(axis); };
    capsule.from = middle + std::min(quantile(skin, 0.02, along) + girth, 0.0) * axis;
    capsule.to = middle + std::max(quantile(skin, 0.98, along) - girth, 0.0) * axis;
  }
  capsule.radius = quantile(skin, kCovered, [&](const Vector3d& p) { return distance_to_axis(capsule, p); });
  return capsule;
}

/// Hands and feet are so small and fast that they would snag, and so would an arm on what hangs below it.
bool would_snag(const Outfit& outfit, int joint) {
  const Skeleton& skeleton = outfit.driver.skeleton;
  const int frame = outfit.driver.joints.front();
  const bool on_trunk =
      skeleton.is_on(frame, skeleton.role("chest")) || skeleton.is_on(frame, skeleton.role("head"));
  return std::ranges::any_of(std::array<std::string, 2>{"left", "right"}, [&](const std::string& side) {
    return std::ranges::any_of(std::array{"Foot", on_trunk ? "LowerArm" : "UpperArm"}, [&](const char* limb) {
      return skeleton.is_on(joint, skeleton.role(side + limb)) &&
             !skeleton.is_on(frame, skeleton.role(side + limb));
    });
  });
}

/// It gives way until the part starts within it. One that would have to give more than `most` is not for this
/// part.
std::optional<RigCollider> fitted_bound(RigCollider bound, const FreePlaces& free, double most) {
  double lacking = 0;
  for (int i = 0; i < free.places.cols(); ++i) {
    const Vector3d place = free.places.col(i);
    const double room =
        bound.normal ? bound.normal->dot(place - bound.from) : bound.radius - distance_to_axis(bound, place);
    lacking = std::max(lacking, std::min(free.clearances[i], 0.0) - room);
  }
  if (lacking > most) return std::nullopt;
  if (bound.normal) bound.from -= lacking * *bound.normal;
  if (bound.inside) bound.radius += lacking;
  return bound;
}

ColliderShape shape_of(const RigCollider& collider) {
  if (collider.normal) return ColliderShape::kPlane;
  return collider.from == collider.to ? ColliderShape::kSphere : ColliderShape::kCapsule;
}

}  // namespace

std::vector<ColliderSettings> fit_capsules(const Outfit& outfit, const FreePlaces& free) {
  const double leash = free.travels.maxCoeff();
  const Skeleton& skeleton = outfit.driver.skeleton;
  std::multimap<double, RigCollider> by_gap;
  const auto offer = [&](RigCollider capsule, double most_shrunk) {
    double room = INFINITY, gap = INFINITY;
    for (int i = 0; i < free.places.cols(); ++i) {
      const double distance = distance_to_axis(capsule, free.places.col(i));
      room = std::min(room, distance - free.clearances[i]);
      gap = std::min(gap, distance - capsule.radius - free.travels[i]);
    }
    // The joint moves too, and a leg swings far.
    const double reach =
        end_of_limb(skeleton, capsule.node) >= 0 ? (capsule.to - capsule.from).norm() / 2 : leash / 10;
    if (room < kLeastKept * capsule.radius || capsule.radius - room > most_shrunk || gap > reach) return;
    capsule.radius = std::min(capsule.radius, room);
    by_gap.emplace(gap, capsule);
  };
  std::vector<RigCollider> nearest;
  for (const RigCollider& stated : outfit.stated_colliders) {
    if (outfit.driver.swings[stated.node]) continue;
    if (!stated.is_bound()) {
      offer(stated, leash / 4);
    } else if (const auto bound = fitted_bound(stated, free, leash / 4)) {
      nearest.push_back(*bound);
    }
  }
  const std::map<int, Samples> skins = skin_by_limb(outfit);
  double area = 0;
  for (const auto& [joint, skin] : skins) area += area_of(skin);
  for (const auto& limb : skins) {
    const auto& [joint, skin] = limb;
    const bool stated =
        std::ranges::any_of(by_gap, [&](const auto& entry) { return entry.second.node == limb.first; });
    if (!stated && area_of(skin) > kLeastSkin * area && !would_snag(outfit, joint))
      offer(fitted_capsule(skeleton, joint, skin), INFINITY);
  }
  for (const auto& [gap, capsule] : by_gap) nearest.push_back(capsule);
  nearest.resize(std::min(nearest.size(), kMostCapsules));
  std::ranges::stable_sort(nearest, {}, &RigCollider::node);
  std::vector<ColliderSettings> colliders;
  colliders.reserve(nearest.size());
  for (const RigCollider& collider : nearest) {
    colliders.push_back({.shape = shape_of(collider),
                         .start = collider.from,
                         .end = collider.to,
                         .radius = collider.radius,
                         .inside = collider.inside,
                         .normal = collider.normal.value_or(Vector3d::UnitY()),
                         .joint = skeleton.names[collider.node]});
  }
  return colliders;
}

}  // namespace lissom
