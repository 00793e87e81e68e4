#include "host/motion/stock_clips.h"

#include <numbers>

#include "host/math/smooth_step.h"
#include "host/motion/library_clip.h"
#include "host/rig/retarget.h"

namespace lissom {
namespace {

constexpr double kFullTurn = 2 * std::numbers::pi;
constexpr double kThigh = 0.42, kShin = 0.41;  // m

/// Angles are in radians, and pairs are left and right.
struct Attitude {
  Triple travel{0, 0, 0};  // of the hips from their bind place, m
  double heading = 0, roll = 0;
  double lean = 0, twist = 0, nod = 0;                         // of the trunk on the hips, and of the head
  std::array<double, 2> thighs{}, spreads{}, knees{}, arms{};  // forwards, outwards, bent, forwards
  double elbows = 0.25;
};

SkeletonPose skeleton_pose_of(const Skeleton& human, const Attitude& a) {
  SkeletonPose relative(human.size());
  for (int joint = 1; joint < human.size(); ++joint)
    relative[joint].position =
        added(human.bind[joint].position, human.bind[human.parents[joint]].position, -1);
  relative[0].position = added(human.bind[0].position, a.travel);
  const auto turn = [&](const std::string& role, const Triple& by) {
    Quaternion& rotation = relative[human.role(role)].rotation;
    rotation = compose(from_rotation_vector(by), rotation);
  };
  turn("hips", {0.4 * a.lean, 0, a.roll});
  turn("hips", {0, a.heading, 0});
  for (const char* role : {"spine", "chest"}) turn(role, {0.3 * a.lean, a.twist / 2, -a.roll / 2});
  for (const char* role : {"neck", "head"}) turn(role, {a.nod / 2 - 0.3 * a.lean, 0.15 * a.twist, 0});
  for (const size_t i : {0, 1}) {
    const std::string side = i == 0 ? "left" : "right";
    const double out = i == 0 ? 1 : -1;
    turn(side + "UpperLeg", {-a.thighs[i] - 0.4 * a.lean, 0, out * a.spreads[i] - a.roll});
    turn(side + "LowerLeg", {a.knees[i], 0, 0});
    turn(side + "Foot", {0.6 * (a.thighs[i] - a.knees[i]), 0, 0});
    turn(side + "UpperArm", {0, 0, -out * 1.25});
    turn(side + "UpperArm", {-a.arms[i], 0, 0});
    turn(side + "LowerArm", {0, -out * a.elbows, 0});
  }
  return world_skeleton_pose(human, relative);
}

/// Lowers the hips by as much as the straighter leg is short.
Attitude grounded(Attitude a) {
  const auto reach = [&](size_t i) {
    return kThigh * std::cos(a.thighs[i]) + kShin * std::cos(a.thighs[i] - a.knees[i]);
  };
  a.travel[1] += std::max(reach(0), reach(1)) - kThigh - kShin;
  return a;
}

struct Gait {
  const char* name;
  double seconds;  // of two steps
  Triple velocity;
  double swing, knee, crouch, lean, bounce;
};

constexpr std::array<Gait, 9> kGaits{{{.name = "walk",
                                       .seconds = 1.1,
                                       .velocity = {0, 0, 1.35},
                                       .swing = 0.4,
                                       .knee = 0.95,
                                       .crouch = 0.1,
                                       .lean = 0.05,
                                       .bounce = -0.015},
                                      {.name = "stroll",
                                       .seconds = 1.35,
                                       .velocity = {0, 0, 0.9},
                                       .swing = 0.3,
                                       .knee = 0.8,
                                       .crouch = 0.08,
                                       .lean = 0,
                                       .bounce = -0.01},
                                      {.name = "walk back",
                                       .seconds = 1.2,
                                       .velocity = {0, 0, -1},
                                       .swing = -0.32,
                                       .knee = 0.8,
                                       .crouch = 0.15,
                                       .lean = 0,
                                       .bounce = -0.01},
                                      {.name = "sneak",
                                       .seconds = 1.4,
                                       .velocity = {0, 0, 0.8},
                                       .swing = 0.3,
                                       .knee = 0.6,
                                       .crouch = 0.7,
                                       .lean = 0.6,
                                       .bounce = -0.01},
                                      {.name = "jog",
                                       .seconds = 0.8,
                                       .velocity = {0, 0, 3},
                                       .swing = 0.55,
                                       .knee = 1.4,
                                       .crouch = 0.25,
                                       .lean = 0.2,
                                       .bounce = 0.045},
                                      {.name = "run",
                                       .seconds = 0.7,
                                       .velocity = {0, 0, 4.5},
                                       .swing = 0.7,
                                       .knee = 1.7,
                                       .crouch = 0.3,
                                       .lean = 0.3,
                                       .bounce = 0.05},
                                      {.name = "sprint",
                                       .seconds = 0.6,
                                       .velocity = {0, 0, 6.5},
                                       .swing = 0.85,
                                       .knee = 1.9,
                                       .crouch = 0.35,
                                       .lean = 0.45,
                                       .bounce = 0.04},
                                      {.name = "strafe left",
                                       .seconds = 0.75,
                                       .velocity = {2, 0, 0},
                                       .swing = 0.15,
                                       .knee = 0.9,
                                       .crouch = 0.25,
                                       .lean = 0.1,
                                       .bounce = 0.03},
                                      {.name = "strafe right",
                                       .seconds = 0.75,
                                       .velocity = {-2, 0, 0},
                                       .swing = 0.15,
                                       .knee = 0.9,
                                       .crouch = 0.25,
                                       .lean = 0.1,
                                       .bounce = 0.03}}};

Attitude gait_at(const Gait& gait, double share) {
  const double phase = kFullTurn * share, stride = std::sin(phase);
  Attitude a{.travel = scaled(gait.velocity, share * gait.seconds),
             .heading = -0.2 * gait.swing * stride,
             .roll = -0.05 * std::cos(phase),
             .lean = gait.lean,
             .twist = 0.45 * gait.swing * stride,
             .nod = gait.bounce * std::sin(2 * phase),
             .elbows = 0.3 + 0.25 * length(gait.velocity)};
  for (const size_t i : {0, 1}) {
    const double own = phase + static_cast<double>(i) * kFullTurn / 2;
    a.thighs[i] = gait.crouch + gait.swing * std::sin(own);
    a.spreads[i] = 0.03 + 0.08 * std::abs(gait.velocity[0]) * (1 + stride);
    a.knees[i] = 1.5 * gait.crouch + gait.knee * std::pow(0.5 + 0.5 * std::cos(own + 0.35), 3);
    a.arms[i] = -0.9 * gait.swing * std::sin(own);
  }
  a.travel[1] =
      (kThigh + kShin) * (std::cos(0.8 * gait.crouch) - 1) - 0.02 - gait.bounce * std::cos(2 * phase);
  return a;
}

/// From 0 to 1 and back, between two shares.
double swell(double share, double from, double to) {
  return std::pow(std::sin(std::numbers::pi * std::clamp((share - from) / (to - from), 0.0, 1.0)), 2);
}

Attitude jump_at(double share, double distance) {
  constexpr double kTakeOff = 0.25, kLanding = 0.7, kHeight = 0.45;
  const double flight = std::clamp((share - kTakeOff) / (kLanding - kTakeOff), 0.0, 1.0);
  const auto dip = [&](double from, double to) {
    return share > from && share < to ? std::sqrt(swell(share, from, to)) : 0;
  };
  const double squat = 0.8 * smooth_step(share / 0.12) * dip(0, kTakeOff) +
                       0.9 * smooth_step((1 - share) / 0.15) * dip(kLanding, 1);
  const double tuck = swell(share, kTakeOff, kLanding);
  Attitude a = grounded({.lean = 0.5 * squat, .thighs = {squat, squat}, .knees = {1.8 * squat, 1.8 * squat}});
  a.travel = added(a.travel, {0, 4 * kHeight * flight * (1 - flight), distance * smooth_step(share)});
  a.thighs = {squat + 0.9 * tuck, squat + 0.3 * tuck};
  a.knees = {1.8 * squat + 1.2 * tuck, 1.8 * squat + tuck};
  a.arms.fill(1.2 * tuck - 0.6 * squat);
  return a;
}

struct Gesture {
  const char* name;
  double seconds;
  Attitude (*at)(double share);
};

constexpr std::array<Gesture, 8> kGestures{{
    {.name = "idle",
     .seconds = 3,
     .at =
         [](double s) {
           return Attitude{.roll = 0.015 * std::sin(kFullTurn * s),
                           .nod = 0.03 * swell(s, 0, 1),
                           .spreads = {0.05, 0.05}};
         }},
    {.name = "jump", .seconds = 1.35, .at = [](double s) { return jump_at(s, 0); }},
    {.name = "leap", .seconds = 1.35, .at = [](double s) { return jump_at(s, 1.6); }},
    {.name = "spin",
     .seconds = 1.2,
     .at =
         [](double s) {
           return Attitude{.heading = kFullTurn * smooth_step(s), .twist = 0.5 * swell(s, 0, 0.6)};
         }},
    {.name = "look around",
     .seconds = 1.8,
     .at =
         [](double s) {
           const double turn = swell(s, 0, 0.55) - swell(s, 0.45, 1);
           return Attitude{.heading = 0.5 * turn, .twist = 0.9 * turn};
         }},
    {.name = "bow",
     .seconds = 1.6,
     .at = [](double s) { return Attitude{.lean = 1.3 * swell(s, 0, 1), .nod = 0.9 * swell(s, 0.1, 0.9)}; }},
    {.name = "lunge",
     .seconds = 0.9,
     .at =
         [](double s) {
           const double x = swell(s, 0, 1);
           return grounded({.travel = {0, 0, 0.35 * x},
                            .heading = -0.6 * x,
                            .lean = 0.4 * x,
                            .twist = -0.7 * x,
                            .thighs = {x, -0.4 * x},
                            .knees = {1.1 * x, 0.3 * x},
                            .arms = {1.4 * x, -0.5 * x}});
         }},
    {.name = "kick",
     .seconds = 0.9,
     .at =
         [](double s) {
           const double x = swell(s, 0, 1);
           return Attitude{.lean = -0.3 * x,
                           .thighs = {0, 1.3 * x},
                           .knees = {0, 1.3 * (x - swell(s, 0.3, 0.7))},
                           .arms = {0.7 * x, -0.7 * x}};
         }},
}};

}  // namespace

Skeleton stock_humanoid() {
  Skeleton human{.height = 1.55};
  const auto add = [&](const std::string& role, const std::string& parent, const Triple& place) {
    human.humanoid[role] = human.size();
    human.names.push_back(role);
    human.parents.push_back(human.role(parent));
    human.bind.push_back({.position = place});
  };
  add("hips", "", {0, 0.96, 0});
  add("spine", "hips", {0, 1.08, 0});
  add("chest", "spine", {0, 1.24, 0});
  add("neck", "chest", {0, 1.45, 0});
  add("head", "neck", {0, 1.53, 0});
  for (const auto& [side, out] : {std::pair<std::string, double>{"left", 1}, {"right", -1}}) {
    add(side + "UpperArm", "chest", {0.18 * out, 1.39, 0});
    add(side + "LowerArm", side + "UpperArm", {0.45 * out, 1.39, 0});
    add(side + "Hand", side + "LowerArm", {0.7 * out, 1.39, 0});
    add(side + "UpperLeg", "hips", {0.085 * out, 0.07 + kShin + kThigh, 0});
    add(side + "LowerLeg", side + "UpperLeg", {0.085 * out, 0.07 + kShin, 0});
    add(side + "Foot", side + "LowerLeg", {0.085 * out, 0.07, 0});
  }
  human.find_anatomy();
  return human;
}

std::vector<SkeletonTrack> stock_clips(const Skeleton& skeleton) {
  const Skeleton human = stock_humanoid();
  std::optional<Retargeter> retargeter;
  if (is_humanoid(skeleton)) retargeter.emplace(human, skeleton, std::vector<int>{});
  const auto as_one_piece = [&](Pose hips) {
    const Triple travel = added(hips.position, human.bind[0].position, -1);
    hips.position = added(skeleton.bind[skeleton.pelvis].position, travel,
                          std::clamp(skeleton.height / human.height, 0.3, 1.0));
    SkeletonPose skeleton_pose(skeleton.size());
    for (int joint = 0; joint < skeleton.size(); ++joint)
      skeleton_pose[joint] = skeleton.carried(joint, skeleton.pelvis, hips);
    return skeleton_pose;
  };
  std::vector<SkeletonTrack> tracks;
  const auto add = [&](const char* name, double seconds, const auto& at) {
    SkeletonTrack& track = tracks.emplace_back(SkeletonTrack{.name = name});
    const auto intervals = static_cast<int>(std::lround(seconds * kLibraryRate));
    for (int i = 0; i <= intervals; ++i) {
      const SkeletonPose skeleton_pose = skeleton_pose_of(human, at(static_cast<double>(i) / intervals));
      track.times.push_back(i / kLibraryRate);
      track.poses.push_back(retargeter ? (*retargeter)(skeleton_pose) : as_one_piece(skeleton_pose[0]));
    }
  };
  for (const auto& [name, seconds, at] : kGestures) add(name, seconds, at);
  for (const Gait& gait : kGaits)
    add(gait.name, gait.seconds, [&](double share) { return gait_at(gait, share); });
  return tracks;
}

}  // namespace lissom
