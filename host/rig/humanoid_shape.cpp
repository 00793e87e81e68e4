// Roles from where joints are, for a figure that stands with Y up and faces along X or Z. A limb is a run of
// joints to one side of the middle. Legs reach lowest, and arms furthest out.

#include "host/rig/humanoid.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <optional>
#include <utility>

#include "host/rig/bone_name.h"

namespace lissom {
namespace {

using Run = std::vector<int>;
/// A limb's joints by their roles, without the side.
using Limb = std::map<std::string, int>;

class Silhouette {
 public:
  /// `across` is the axis from one side to the other.
  Silhouette(const JointTree& tree, int across) : tree_(tree), across_(across), bearing_(tree.bearing()) {
    for (int joint = 0; joint < tree.size(); ++joint) {
      if (bearing_[joint]) box_.extend(place(joint));
    }
    // The body's middle is where the joints mirror best, which a prop or a ponytail does not shift.
    size_t most = 0;
    for (int joint = 0, tried = 0; joint < tree.size() && tried < 8; ++joint) {
      if (!bearing_[joint]) continue;
      ++tried;
      const double previous = std::exchange(middle_, place(joint)[across]);
      size_t mirrored = 0;
      for (int other = 0; other < tree.size(); ++other) mirrored += size_t{opposite(other) >= 0};
      if (mirrored <= most) middle_ = previous;
      most = std::max(most, mirrored);
    }
  }

  Humanoid limbs() const {
    const std::optional<Limb> leg = find_leg();
    const std::optional<Limb> arm = leg ? find_arm(leg->at("UpperLeg")) : std::nullopt;
    if (!arm) return {};
    const bool left = is_left(*leg);
    Humanoid roles;
    for (const Limb& limb : {*leg, *arm}) {
      for (const auto& [part, joint] : limb) {
        const int other = opposite(joint);
        if (other < 0 && (part.starts_with("Upper") || part.starts_with("Lower"))) return {};
        if (other < 0) continue;
        roles[(left ? "left" : "right") + part] = joint;
        roles[(left ? "right" : "left") + part] = other;
      }
    }
    return roles;
  }

 private:
  const Eigen::Vector3d& place(int joint) const { return tree_.joints[joint].place; }
  double height() const { return box_.sizes().y(); }
  double out(int joint) const { return (place(joint)[across_] - middle_) / height(); }
  double up(int joint) const { return (place(joint).y() - box_.min().y()) / height(); }
  double span(int a, int b) const { return (place(a) - place(b)).norm() / height(); }

  /// The nearest to its mirror image, and of those in one place the one that is as deep in the tree.
  int opposite(int joint) const {
    if (!(std::abs(out(joint)) >= kAside)) return -1;
    Eigen::Vector3d image = place(joint);
    image[across_] = 2 * middle_ - image[across_];
    int nearest = -1;
    double least = 0.04;
    for (int other = 0; other < tree_.size(); ++other) {
      double gap = (place(other) - image).norm() / height();
      if (gap >= least || out(other) * out(joint) >= 0 || bearing_[other] != bearing_[joint]) continue;
      if (tree_.path_to(other).size() != tree_.path_to(joint).size()) gap += 0.01;
      if (gap >= least) continue;
      least = gap;
      nearest = other;
    }
    return nearest;
  }

  /// Those of the positive side, each from the trunk to a joint with skin, or to the end just below one.
  std::vector<Run> runs() const {
    std::vector<Run> all;
    for (int joint = 0; joint < tree_.size(); ++joint) {
      const int parent = tree_.joints[joint].parent;
      if (parent < 0 || !bearing_[parent] || (!bearing_[joint] && out(parent) < kAside)) continue;
      Run run;
      for (int step = joint; step >= 0 && out(step) >= kAside; step = tree_.joints[step].parent)
        run.insert(run.begin(), step);
      if (run.size() >= 3 && run.size() <= kLongestRun) all.push_back(std::move(run));
    }
    return all;
  }

  /// The cost of a bone that passes over joints. Twist joints lie along it, and a real one bends away.
  double passed(const Run& run, size_t from, size_t to) const {
    const Eigen::Vector3d bone = place(run[to]) - place(run[from]);
    double cost = 0;
    for (size_t i = from + 1; i < to; ++i)
      cost += 0.1 + 5 * (place(run[i]) - place(run[from])).cross(bone).norm() / bone.squaredNorm();
    return cost;
  }

  /// The three joints of a run that best make two bones of one length, as `cost` has it.
  template <class Cost>
  std::optional<std::array<size_t, 3>> best_bones(const Run& run, const Cost& cost) const {
    std::optional<std::array<size_t, 3>> best;
    double least = 2;
    for (size_t a = 0; a < run.size(); ++a) {
      for (size_t b = a + 1; b < run.size(); ++b) {
        for (size_t c = b + 1; c < run.size(); ++c) {
          const double uneven = std::abs(std::log(span(run[a], run[b]) / span(run[b], run[c])));
          const double sum = uneven + cost(run[a], run[b], run[c]) + passed(run, a, b) + passed(run, b, c);
          if (!(uneven < 0.7 && sum < least)) continue;
          least = sum;
          best = {a, b, c};
        }
      }
    }
    return best;
  }

  std::optional<Limb> find_leg() const {
    std::vector<Run> all = runs();
    std::erase_if(all, [&](const Run& run) { return up(run.back()) > 0.15 || up(run.front()) > 0.75; });
    if (all.empty()) return std::nullopt;
    const Run& run = *std::ranges::min_element(
        all, {}, [&](const Run& own) { return up(own.back()) - 0.2 * span(own.front(), own.back()); });
    const auto steep = [&](int a, int b) { return (up(a) - up(b)) / span(a, b); };
    const auto bones = best_bones(run, [&](int thigh, int knee, int ankle) -> double {
      if (std::min(steep(thigh, knee), steep(knee, ankle)) < 0.7) return INFINITY;
      return 2 * (2 - steep(thigh, knee) - steep(knee, ankle)) +
             2 * (1 - (up(thigh) - up(ankle)) / up(run.front()));
    });
    if (!bones) return std::nullopt;
    const auto [thigh, knee, ankle] = *bones;
    Limb leg{{"UpperLeg", run[thigh]}, {"LowerLeg", run[knee]}, {"Foot", run[ankle]}};
    if (ankle + 1 < run.size()) leg["Toes"] = run[ankle + 1];
    return leg;
  }

  /// It starts above the hips, and not beside them as a foreleg does. Hair hangs on something further up.
  std::optional<Limb> find_arm(int thigh) const {
    std::vector<Run> all = runs();
    std::erase_if(all, [&](const Run& run) {
      const Eigen::Vector3d trunk = place(run.front()) - place(thigh);
      return trunk.y() < 0.12 * height() || std::abs(trunk[2 - across_]) > 0.6 * trunk.y();
    });
    if (all.empty()) return std::nullopt;
    const Run& run = *std::ranges::max_element(all, {}, [&](const Run& own) {
      return out(own.back()) - 0.5 * up(own.front()) -
             std::abs(place(own.front())[2 - across_] - place(thigh)[2 - across_]) / height();
    });
    double whole = 0;
    for (size_t i = 1; i < run.size(); ++i) whole += span(run[i - 1], run[i]);
    const auto bones = best_bones(run, [&](int shoulder, int elbow, int wrist) {
      const double length = span(shoulder, elbow) + span(elbow, wrist);
      const bool fingers = std::ranges::count(tree_.joints, wrist, &JointTree::Joint::parent) >= 3;
      // A shoulder is about a third of an arm's length from the middle.
      return 1.5 * std::abs(out(shoulder) / length - 0.35) + (1 - length / whole) + (fingers ? 0 : 0.4);
    });
    if (!bones) return std::nullopt;
    const auto [shoulder, elbow, wrist] = *bones;
    Limb arm{{"UpperArm", run[shoulder]}, {"LowerArm", run[elbow]}, {"Hand", run[wrist]}};
    if (shoulder > 0) arm["Shoulder"] = run.front();
    return arm;
  }

  /// Of the positive side: by its name, or else by where its toes point, or else as glTF faces.
  bool is_left(const Limb& leg) const {
    if (const std::string side = parse_bone_name(tree_.joints[leg.at("UpperLeg")].name).side; !side.empty())
      return side == "left";
    Eigen::Vector3d forward = Eigen::Vector3d::Unit(2 - across_) * 1e-6 * height();
    for (int joint = 0; joint < tree_.size(); ++joint) {
      if (tree_.is_under(joint, leg.at("Foot"))) forward += place(joint) - place(leg.at("Foot"));
    }
    return Eigen::Vector3d::UnitY().cross(forward)[across_] > 0;
  }

  static constexpr double kAside = 0.008;  // heights from the middle
  static constexpr size_t kLongestRun = 24;

  const JointTree& tree_;
  int across_;
  std::vector<bool> bearing_;
  Eigen::AlignedBox3d box_;
  double middle_ = 0;
};

}  // namespace

Humanoid limbs_by_shape(const JointTree& tree) {
  if (tree.joints.empty()) return {};
  for (const int across : {0, 2}) {
    if (Humanoid roles = Silhouette(tree, across).limbs(); !roles.empty()) return roles;
  }
  return {};
}

}  // namespace lissom
