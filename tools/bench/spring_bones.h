#pragma once

#include "tools/bench/peer.h"
#include "training/bones/bone_skin.h"

namespace lissom {

/// Spring bones as VRMC_springBone 1.0 specifies them, against the scene's capsules.
class SpringBones : public Peer {
 public:
  /// On the part's own bones if it has them. Otherwise on that many chains around the vertical, of that many
  /// bones each. Keeps a reference to `body`.
  SpringBones(const Body& body, int chains, int length);

  static std::vector<Knob> usual_knobs();
  /// With `centered`, inertia is measured in the driver's frame, as with the specification's `center`.
  void set_knobs(const std::vector<Knob>& knobs, bool centered);
  /// Gives each free vertex the four bones or joints that follow the takes best.
  void fit_skin(const Takes& takes, double step);
  size_t size() const { return bones_.size(); }

  void settle(const DriverPose& pose) override;
  void receive(const DriverPose& pose) override;
  void advance() override;
  Points shape(const DriverPose& pose) const override;

 private:
  /// A joint's or a bone's place, and its turn since the bind pose.
  struct Frame {
    Eigen::Vector3f position = Eigen::Vector3f::Zero();
    Eigen::Quaternionf turn = Eigen::Quaternionf::Identity();
  };
  struct Bone {
    int parent;            // in frames_
    Eigen::Vector3f axis;  // of unit length, at rest
    float length;
    float depth;  // from 0 at a chain's root to 1 at its tip
    float stiffness = 0, drag = 0;
    Eigen::Vector3f tail, last_tail;
  };
  struct Collider {
    Eigen::Vector3f start, axis;
    float radius;
  };

  void add_bone(int parent, const Eigen::Vector3d& head, const Eigen::Vector3d& tail);
  void add_own_bones(const std::vector<int>& joints);
  void add_chains(int chains, int length);
  BoneMoves moves(const DriverPose& pose) const;

  const Body& body_;
  size_t joints_;
  std::vector<Frame> frames_;            // the driver's joints, and then the bones
  std::vector<Eigen::Vector3f> pivots_;  // of those, at rest
  std::vector<Bone> bones_;
  std::vector<Collider> colliders_;
  Frame last_center_;
  BoneSkin skin_;
  float gravity_ = 0, hit_radius_ = 0;
  bool centered_ = false;
};

}  // namespace lissom
