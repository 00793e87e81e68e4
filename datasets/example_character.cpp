#include "datasets/examples.h"

#include <numbers>

#include "datasets/shapes.h"
#include "host/math/smooth_step.h"
#include "host/mesh/glb_writer.h"
#include "host/motion/stock_clips.h"

namespace lissom {
namespace {

using Eigen::Vector3d;

constexpr double kHalfTurn = std::numbers::pi;
constexpr double kSkullRadius = 0.095, kSkullHeight = 1.625;  // m

/// Two or three joints' shares of a vertex.
using Shares = std::vector<std::pair<std::string, double>>;

struct Figure {
  Mesh mesh;
  std::vector<Shares> shares;

  void add_grid(const std::array<int, 2>& points, const GridMap& place,
                const std::function<Shares(const Vector3d&)>& shares_at) {
    add_triangle_grid(mesh, points, place);
    for (auto v = std::ssize(shares); v < mesh.vertex_count(); ++v)
      shares.push_back(shares_at(mesh.positions.col(v)));
  }
};

struct Station {
  Vector3d place;
  double width, depth;  // radii
  std::string joint;    // that moves the skin from here on
};

/// A closed tube through the stations, with rounded ends.
void add_limb(Figure& figure, const std::vector<Station>& stations) {
  constexpr int kRingsInASpan = 4, kRingsInACap = 4, kAround = 17;
  const int spans = static_cast<int>(stations.size()) - 1,
            rings = spans * kRingsInASpan + 2 * kRingsInACap + 1;
  const Vector3d axis = (stations.back().place - stations.front().place).normalized();
  const Vector3d across = axis.cross(Vector3d::UnitZ()).normalized(), ahead = across.cross(axis);
  const auto place = [&](const Vector3d& p) -> Vector3d {
    const double ring = p.y() * (rings - 1) - kRingsInACap;
    const double along = std::clamp<double>(ring / kRingsInASpan, 0, spans);
    const double beyond = kHalfTurn / 2 * (ring - along * kRingsInASpan) / kRingsInACap;
    const int span = std::min(static_cast<int>(along), spans - 1);
    const Station &a = stations[span], &b = stations[span + 1];
    const double t = along - span, depth = std::lerp(a.depth, b.depth, t), angle = -2 * kHalfTurn * p.x();
    const Vector3d out =
        std::lerp(a.width, b.width, t) * std::cos(angle) * across + depth * std::sin(angle) * ahead;
    return (1 - t) * a.place + t * b.place + std::cos(beyond) * out + depth * std::sin(beyond) * axis;
  };
  figure.add_grid({kAround, rings}, place, [&](const Vector3d& p) {
    const auto past = [&](size_t i) { return smooth_step(0.5 + (p - stations[i].place).dot(axis) / 0.1); };
    size_t last = 0;
    while (last + 1 < stations.size() && past(last + 1) > 0) ++last;
    if (last == 0) return Shares{{stations[0].joint, 1}};
    return Shares{{stations[last - 1].joint, 1 - past(last)}, {stations[last].joint, past(last)}};
  });
}

Figure example_body(const Skeleton& human) {
  Figure body;
  add_limb(body, {{.place = {0, 0.93, 0}, .width = 0.155, .depth = 0.1, .joint = "hips"},
                  {.place = {0, 1.08, 0}, .width = 0.12, .depth = 0.085, .joint = "spine"},
                  {.place = {0, 1.24, 0}, .width = 0.145, .depth = 0.1, .joint = "chest"},
                  {.place = {0, 1.36, 0}, .width = 0.165, .depth = 0.085, .joint = "chest"}});
  add_limb(body, {{.place = {0, 1.44, 0}, .width = 0.042, .depth = 0.042, .joint = "neck"},
                  {.place = {0, 1.55, 0}, .width = 0.04, .depth = 0.04, .joint = "head"}});
  add_limb(body, {{.place = {0, kSkullHeight - 0.02, 0}, .width = 0.08, .depth = 0.088, .joint = "head"},
                  {.place = {0, kSkullHeight, 0}, .width = 0.088, .depth = kSkullRadius, .joint = "head"}});
  for (const std::string side : {"left", "right"}) {
    const auto station = [&](const char* limb, double radius) {
      return Station{.place = Vector3d(human.bind[human.role(side + limb)].position.data()),
                     .width = radius,
                     .depth = radius,
                     .joint = side + limb};
    };
    add_limb(body, {station("UpperArm", 0.046), station("LowerArm", 0.036), station("Hand", 0.03)});
    add_limb(body, {station("UpperLeg", 0.075), station("LowerLeg", 0.052), station("Foot", 0.036)});
    const Station ankle = station("Foot", 0.036);
    add_limb(body, {{.place = ankle.place + Vector3d(0, -0.034, 0),
                     .width = 0.036,
                     .depth = 0.036,
                     .joint = ankle.joint},
                    {.place = ankle.place + Vector3d(0.01, -0.04, 0.13),
                     .width = 0.03,
                     .depth = 0.03,
                     .joint = ankle.joint}});
  }
  return body;
}

Figure example_skirt() {
  constexpr double kWaist = 1.05, kLength = 0.52;
  Figure skirt;
  const auto place = [](const Vector3d& p) -> Vector3d {
    const double angle = 2 * kHalfTurn * p.x(),
                 flare = 0.17 * std::pow(p.y(), 0.75) + 0.012 * p.y() * std::cos(8 * angle);
    return {(0.135 + flare) * std::sin(angle), kWaist - kLength * p.y(), (0.096 + flare) * std::cos(angle)};
  };
  skirt.add_grid({49, 15}, place, [](const Vector3d& p) {
    const double legs = 0.8 * smooth_step((kWaist - 0.05 - p.y()) / 0.35),
                 left = smooth_step(0.5 + p.x() / 0.4);
    return Shares{{"hips", 1 - legs}, {"leftUpperLeg", legs * left}, {"rightUpperLeg", legs * (1 - left)}};
  });
  return skirt;
}

/// Each card leaves the crown, follows the skull, and falls to the shoulder blades.
Figure example_hair() {
  constexpr int kCards = 9;
  constexpr double kSpread = 3.2, kOnSkull = 0.3;  // rad; of a card's length
  Figure hair;
  for (int card = 0; card < kCards; ++card) {
    const auto place = [&](const Vector3d& p) -> Vector3d {
      const double around = kSpread * ((card + 0.5 + (1.25 - 0.5 * p.y()) * (p.x() - 0.5)) / kCards - 0.5);
      const double polar = std::lerp(0.3, kHalfTurn / 2, std::min(p.y() / kOnSkull, 1.0));
      const double fall = std::max(0.0, (p.y() - kOnSkull) / (1 - kOnSkull));
      const double radius =
          kSkullRadius + 0.002 + 0.003 * (card % 2) + 0.012 * std::min(p.y() / kOnSkull, 1.0);
      const double back =
          0.125 * std::sin(kHalfTurn / 2 * std::min(1.6 * fall, 1.0)) * (1 - 0.8 * std::cos(around));
      return {radius * std::sin(polar) * std::sin(around),
              kSkullHeight + radius * std::cos(polar) - 0.38 * fall,
              -radius * std::sin(polar) * std::cos(around) - back};
    };
    hair.add_grid({3, 18}, place, [](const Vector3d&) { return Shares{{"head", 1}}; });
  }
  return hair;
}

void add_skeleton(const Skeleton& human, GlbWriter& glb) {
  std::vector<int> joints;
  Eigen::MatrixXf inverse_binds(16, human.size());
  for (int joint = 0; joint < human.size(); ++joint) {
    const int parent = human.parents[joint];
    const Triple& place = human.bind[joint].position;
    const Triple local = parent < 0 ? place : added(place, human.bind[parent].position, -1);
    joints.push_back(glb.add_node({{"name", human.names[joint]}, {"translation", local}}, parent));
    inverse_binds.col(joint) =
        Eigen::Affine3d(Eigen::Translation3d(-Vector3d(place.data()))).matrix().reshaped().cast<float>();
  }
  glb.append("skins", {{"joints", joints}, {"inverseBindMatrices", glb.add_floats(inverse_binds, 0)}});
}

void add_figure(const Skeleton& human, const char* name, const Figure& figure, GlbWriter& glb) {
  Eigen::Matrix<uint16_t, 4, Eigen::Dynamic> joints = decltype(joints)::Zero(4, figure.mesh.vertex_count());
  Eigen::MatrixXf weights = Eigen::MatrixXf::Zero(4, joints.cols());
  for (int vertex = 0; vertex < joints.cols(); ++vertex) {
    std::map<int, double> merged;
    for (const auto& [role, share] : figure.shares[vertex]) {
      if (share > 0) merged[human.role(role)] += share;
    }
    for (int slot = 0; const auto& [joint, share] : merged) {
      joints(slot, vertex) = joint;
      weights(slot++, vertex) = static_cast<float>(share);
    }
  }
  nlohmann::json primitive{
      {"mode", TINYGLTF_MODE_TRIANGLES},
      {"material", glb.json["meshes"].size()},
      {"indices", glb.add_indices({figure.mesh.triangles.front().data(), 3 * figure.mesh.triangles.size()})}};
  primitive["attributes"] = {
      {"POSITION", glb.add_floats(figure.mesh.positions.cast<float>(), TINYGLTF_TARGET_ARRAY_BUFFER)},
      {"JOINTS_0", glb.add_joints({joints.data(), static_cast<size_t>(joints.size())})},
      {"WEIGHTS_0", glb.add_floats(weights, TINYGLTF_TARGET_ARRAY_BUFFER)}};
  const int mesh = glb.append("meshes", {{"name", name}, {"primitives", nlohmann::json::array({primitive})}});
  glb.add_node({{"name", name}, {"mesh", mesh}, {"skin", 0}}, -1);
}

}  // namespace

void write_example_character(const std::filesystem::path& path) {
  const Skeleton human = stock_humanoid();
  GlbWriter glb;
  glb.add_materials({.materials = {{.name = "clay", .colour = {0.6F, 0.6F, 0.62F, 1}},
                                   {.name = "cotton", .colour = {0.1F, 0.25F, 0.6F, 1}},
                                   {.name = "chestnut", .colour = {0.25F, 0.08F, 0.03F, 1}}}});
  add_skeleton(human, glb);
  add_figure(human, "Body", example_body(human), glb);
  add_figure(human, "Skirt", example_skirt(), glb);
  add_figure(human, "Hair", example_hair(), glb);
  glb.write(path);
}

}  // namespace lissom
