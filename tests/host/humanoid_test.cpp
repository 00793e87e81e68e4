#include <numbers>

#include "deploy/io/text.h"
#include "host/motion/library_clip.h"
#include "host/motion/stock_clips.h"
#include "host/rig/retarget.h"
#include "tests/support/files.h"

namespace lissom {
namespace {

using Eigen::Vector3d;

/// Names for the hips, spine, chest, neck and head; the shoulder, arm, forearm and hand; and the thigh, shin,
/// foot and toes. In the limbs' names # stands for the side, and anywhere ~ for a space.
struct Scheme {
  std::string trunk, arm, leg;
  std::array<std::string, 2> sides;
};

/// A figure with those names, and the role that each joint should get.
struct Figure21 {
  explicit Figure21(const Scheme& scheme, bool placed = true) : placed_(placed) {
    add_chain(scheme.trunk, "", "", {"hips", "spine", "chest", "neck", "head"}, -1,
              {{0, 0.95, 0}, {0, 1.08, 0}, {0, 1.25, 0}, {0, 1.45, 0}, {0, 1.53, 0}});
    for (const auto& [side, mark, x] :
         {std::tuple{"left", scheme.sides[0], 1.0}, {"right", scheme.sides[1], -1.0}}) {
      add_chain(scheme.arm, mark, side, {"Shoulder", "UpperArm", "LowerArm", "Hand"}, roles["chest"],
                {{0.05 * x, 1.4, 0}, {0.18 * x, 1.4, 0}, {0.4 * x, 1.25, 0}, {0.6 * x, 1.1, 0}});
      add_chain(scheme.leg, mark, side, {"UpperLeg", "LowerLeg", "Foot", "Toes"}, roles["hips"],
                {{0.09 * x, 0.9, 0}, {0.09 * x, 0.5, 0.01}, {0.09 * x, 0.08, 0}, {0.09 * x, 0.02, 0.13}});
    }
  }

  int add(const std::string& name, int parent, const Vector3d& place, double skin = 1) {
    tree.joints.push_back(
        {.name = name, .parent = parent, .place = placed_ ? place : Vector3d::Zero(), .skin = skin});
    return tree.size() - 1;
  }

  JointTree tree;
  Humanoid roles;

 private:
  void add_chain(const std::string& names, const std::string& mark, const std::string& side,
                 const std::vector<std::string>& parts, int parent, const std::vector<Vector3d>& places) {
    for (size_t i = 0; const std::string_view word : words(names)) {
      std::string name(word);
      if (const size_t at = name.find('#'); at != std::string::npos) name.replace(at, 1, mark);
      std::ranges::replace(name, '~', ' ');
      parent = roles[side + parts[i]] = add(name, parent, places[i]);
      ++i;
    }
  }

  bool placed_;
};

const Scheme kMixamo{"m:Hips m:Spine m:Spine1 m:Neck m:Head",
                     "m:#Shoulder m:#Arm m:#ForeArm m:#Hand",
                     "m:#UpLeg m:#Leg m:#Foot m:#ToeBase",
                     {"Left", "Right"}};
const Scheme kNameless{"b b b b b", "b b b b", "b b b b", {}};

TEST(Humanoid, IsFoundFromTheNamesOfCommonToolsAlone) {
  for (const Scheme& scheme : std::vector<Scheme>{
           kMixamo,
           {"Ch1_Hips Ch1_Spine Ch1_Spine1 Ch1_Neck Ch1_Head",
            "Ch1_#Shoulder Ch1_#Arm Ch1_#ForeArm Ch1_#Hand",
            "Ch1_#UpLeg Ch1_#Leg Ch1_#Foot Ch1_#ToeBase",
            {"Left", "Right"}},
           {"pelvis spine_01 spine_02 neck_01 head",
            "clavicle_# upperarm_# lowerarm_# hand_#",
            "thigh_# calf_# foot_# ball_#",
            {"l", "r"}},
           {"DEF-spine DEF-spine.001 DEF-spine.002 DEF-spine.004 DEF-spine.006",
            "DEF-shoulder.# DEF-upper_arm.# DEF-forearm.# DEF-hand.#",
            "DEF-thigh.# DEF-shin.# DEF-foot.# DEF-toe.#",
            {"L", "R"}},
           {"J_Bip_C_Hips J_Bip_C_Spine J_Bip_C_Chest J_Bip_C_Neck J_Bip_C_Head",
            "J_Bip_#_Shoulder J_Bip_#_UpperArm J_Bip_#_LowerArm J_Bip_#_Hand",
            "J_Bip_#_UpperLeg J_Bip_#_LowerLeg J_Bip_#_Foot J_Bip_#_ToeBase",
            {"L", "R"}},
           {"Bip001~Pelvis Bip001~Spine Bip001~Spine1 Bip001~Neck Bip001~Head",
            "Bip001~#~Clavicle Bip001~#~UpperArm Bip001~#~Forearm Bip001~#~Hand",
            "Bip001~#~Thigh Bip001~#~Calf Bip001~#~Foot Bip001~#~Toe0",
            {"L", "R"}},
           {"CC_Base_Hip CC_Base_Waist CC_Base_Spine01 CC_Base_NeckTwist01 CC_Base_Head",
            "CC_Base_#_Clavicle CC_Base_#_Upperarm CC_Base_#_Forearm CC_Base_#_Hand",
            "CC_Base_#_Thigh CC_Base_#_Calf CC_Base_#_Foot CC_Base_#_ToeBase",
            {"L", "R"}},
           {"hip abdomenLower chestLower neckLower head",
            "#Collar #ShldrBend #ForearmBend #Hand",
            "#ThighBend #Shin #Foot #Toe",
            {"l", "r"}},
           {"root.x spine_01.x spine_02.x neck.x head.x",
            "shoulder.# arm_stretch.# forearm_stretch.# hand.#",
            "thigh_stretch.# leg_stretch.# foot.# toes_01.#",
            {"l", "r"}},
           {"Root_M Spine1_M Chest_M Neck_M Head_M",
            "Scapula_# Shoulder_# Elbow_# Wrist_#",
            "Hip_# Knee_# Ankle_# Toes_#",
            {"L", "R"}},
           {"mPelvis mTorso mChest mNeck mHead",
            "mCollar# mShoulder# mElbow# mWrist#",
            "mHip# mKnee# mAnkle# mToe#",
            {"Left", "Right"}},
           {"root lowerback thorax lowerneck head",
            "#clavicle #humerus #radius #wrist",
            "#femur #tibia #foot #toes",
            {"l", "r"}},
           {"Hip Spine Chest Neck Head",
            "Shoulder.# ArmUpper.# ArmLower.# Hand.#",
            "LegUpper.# LegLower.# Foot.# Toe.#",
            {"L", "R"}},
           {"Hips Spine Chest Neck Head",
            "#~shoulder #~arm #~elbow #~wrist",
            "#~leg #~knee #~ankle #~toe",
            {"Left", "Right"}},
           {"HIPS SPINE CHEST NECK HEAD",
            "#CLAVICLE #UPPERARM #FOREARM #HAND",
            "#THIGH #SHIN #FOOT #TOE",
            {"LEFT", "RIGHT"}},
           {"下半身 上半身 上半身2 首 頭", "#肩 #腕 #ひじ #手首", "#足 #ひざ #足首 #つま先", {"左", "右"}},
           {"下半身 上半身 上半身2 首 頭",
            "肩.# 腕.# ひじ.# 手首.#",
            "足.# ひざ.# 足首.# 足先EX.#",
            {"L", "R"}}}) {
    const Figure21 figure(scheme, false);
    EXPECT_EQ(guess_humanoid(figure.tree), figure.roles) << scheme.leg;
  }
}

TEST(Humanoid, IsFoundFromItsShapeAloneWhicheverWayItFaces) {
  for (int quarter = 0; quarter < 4; ++quarter) {
    Figure21 figure(kNameless);
    for (const double x : {1.0, -1.0}) {  // a long skirt, twin tails and fingers
      int skirt = figure.roles["hips"], hair = figure.roles["head"];
      for (int i = 0; i < 4; ++i) {
        skirt = figure.add("b", skirt, {(0.15 + 0.04 * i) * x, 0.95 - 0.25 * i, 0.05});
        hair = figure.add("b", hair, {(0.12 + 0.08 * i) * x, 1.65 - 0.2 * i, -0.12}, 0.5);
        figure.add("b", figure.roles[x > 0 ? "leftHand" : "rightHand"], {0.67 * x, 1.05, 0.02 * i});
      }
    }
    figure.tree.joints[figure.roles["head"]].skin = 5;
    for (JointTree::Joint& joint : figure.tree.joints)
      joint.place =
          Vector3d(3, 1, 2) +
          100 * (Eigen::AngleAxisd(quarter * std::numbers::pi / 2, Vector3d::UnitY()) * joint.place);
    EXPECT_EQ(guess_humanoid(figure.tree), figure.roles) << quarter;
  }
}

TEST(Humanoid, ShortShinsAndLegsOnARootDoNotMisleadItsShape) {
  Figure21 figure(kNameless);
  std::vector<JointTree::Joint>& joints = figure.tree.joints;
  for (const std::string side : {"left", "right"}) {
    joints[figure.roles[side + "Foot"]].place.y() = 0.2;
    joints[figure.roles[side + "UpperLeg"]].parent = -1;
  }
  for (JointTree::Joint& joint : joints) ++joint.parent;
  joints.insert(joints.begin(), {.name = "b"});
  for (auto& [role, joint] : figure.roles) ++joint;
  joints[figure.roles["head"]].skin = 5;
  EXPECT_EQ(guess_humanoid(figure.tree), figure.roles);
}

TEST(Humanoid, LeavesOutTwistBonesTargetsAndRibbons) {
  Figure21 figure(kMixamo);
  const Humanoid& roles = figure.roles;
  for (const std::string side : {"Left", "Right"}) {
    const std::string role = lower_case(side);
    figure.add(side + "ForeArmTwist", roles.at(role + "UpperArm"), {0, 1.3, 0});
    figure.add(side + "KneeTarget", figure.add(side + "ThighSkirt", roles.at("hips"), {0, 0.9, 0}),
               {0, 0.5, 1}, 0);
    figure.add(side + "FootIK", -1, {0, 0, 0}, 0);
  }
  figure.add("HeadRibbon", roles.at("head"), {0, 1.7, 0});
  EXPECT_EQ(guess_humanoid(figure.tree), roles);
}

TEST(Humanoid, IsNotFoundOnAllFoursWhateverItsNames) {
  for (const Scheme& scheme : {kMixamo, kNameless}) {
    Figure21 beast(scheme);
    for (const auto& [role, joint] : beast.roles) {
      Vector3d& p = beast.tree.joints[joint].place;
      if (p.y() > 0.95)
        p = p.x() == 0 ? Vector3d(0, 0.95, 2 * (p.y() - 0.95))
                       : Vector3d(std::copysign(0.09, p.x()), 1.05 - 1.7 * std::abs(p.x()), 0.8);
    }
    EXPECT_THAT(guess_humanoid(beast.tree), testing::IsEmpty());
  }
}

double furthest(const Skeleton& skeleton, const SkeletonPose& a, const SkeletonPose& b) {
  double most = 0;
  for (int joint = 0; joint < skeleton.size(); ++joint)
    most = std::max(most, length(added(a[joint].position, b[joint].position, -1)));
  return most;
}

SkeletonTrack stock_clip(const Skeleton& skeleton, const std::string& name) {
  const std::vector<SkeletonTrack> clips = stock_clips(skeleton);
  return *std::ranges::find(clips, name, &SkeletonTrack::name);
}

TEST(Humanoid, LimbsFollowTheirRolesWhereverTheyStandInTheTree) {
  const Skeleton usual = stock_humanoid();
  Skeleton loose = usual;
  for (const char* role : {"leftUpperLeg", "rightUpperLeg", "leftFoot", "rightFoot", "spine", "leftHand"})
    loose.parents[loose.role(role)] = -1;
  loose.find_anatomy();
  EXPECT_EQ(loose.hangs_on, usual.parents);
  const SkeletonTrack run = stock_clip(usual, "run"), same = stock_clip(loose, "run");
  EXPECT_LT(furthest(usual, run.poses[10], same.poses[10]), 1e-9);
  EXPECT_NEAR(library_clips(loose, same).at(0).velocity[2], 4.5, 0.01);
}

TEST(Humanoid, AnotherRigThatWasSavedInAPoseKeepsThatPose) {
  const Skeleton human = stock_humanoid();
  for (const char* name : {"sneak", "sprint"}) {
    const SkeletonTrack clip = stock_clip(human, name);
    const SkeletonPose& saved = clip.poses[8];
    Skeleton giant = human;  // twice the size, with other names
    for (int joint = 0; joint < giant.size(); ++joint) {
      giant.names[joint] = std::to_string(joint);
      giant.bind[joint] = {.position = scaled(saved[joint].position, 2), .rotation = saved[joint].rotation};
    }
    const Retargeter retargeter(giant, human, {0});
    EXPECT_TRUE(retargeter.from_posed());
    for (const size_t frame : {8, 20}) {
      SkeletonPose given = clip.poses[frame], got;
      for (int joint = 0; joint < giant.size(); ++joint)
        given[joint] = {.position = scaled(given[joint].position, 2),
                        .rotation = compose(given[joint].rotation, inverse(saved[joint].rotation))};
      got = retargeter(given);
      for (Pose& pose : got)
        pose.position[2] += saved[0].position[2];  // travel counts from where it was saved
      EXPECT_LT(furthest(human, got, clip.poses[frame]), 0.05) << name << frame;
    }
  }
}

TEST(Humanoid, ADeathIsAWholeWord) {
  const Skeleton human = stock_humanoid();
  SkeletonTrack clip = stock_clip(human, "walk");
  for (const auto& [name, kept] : {std::pair{"Undead_Walk", 1},
                                   {"Deadlift", 1},
                                   {"Studying", 1},
                                   {"Death01", 0},
                                   {"playDead", 0},
                                   {"DYING", 0}}) {
    clip.name = name;
    EXPECT_EQ(library_clips(human, clip).size(), kept) << name;
  }
}

}  // namespace
}  // namespace lissom
