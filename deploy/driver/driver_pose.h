#pragma once

#include <algorithm>
#include <vector>

#include "deploy/math/pose.h"

namespace lissom {

/// The world pose of each of a driver's joints. A rigid driver is one joint. Code outside the driver folders
/// passes it on whole, or asks for frame().
class DriverPose {
 public:
  DriverPose() = default;
  DriverPose(const Pose& frame, std::vector<Pose> others = {}) : frame_(frame), others_(std::move(others)) {}

  /// Of the joint that the object hangs on. Shapes are kept and measured in this frame.
  const Pose& frame() const { return frame_; }

  /// Each has its joint's place, and how it has turned since the bind pose. So has the frame of a skeleton.
  const std::vector<Pose>& others() const { return others_; }

  /// Calls visit(pose) for each joint, that one first.
  template <class Visit>
  void for_each_joint(const Visit& visit) const {
    visit(frame_);
    for (const Pose& pose : others_) visit(pose);
  }

  /// The other joints move along, so that the driver keeps its pose.
  DriverPose moved_to(const Triple& position) const {
    DriverPose moved = *this;
    moved.frame_.position = position;
    for (Pose& pose : moved.others_)
      pose.position = added(position, added(pose.position, frame_.position, -1));
    return moved;
  }

  /// Joint by joint: this at 0, and `goal`, a pose of the same driver, at 1.
  DriverPose towards(const DriverPose& goal, double share) const {
    DriverPose between(interpolate(frame_, goal.frame_, share), others_);
    for (size_t i = 0; i < others_.size(); ++i)
      between.others_[i] = interpolate(others_[i], goal.others_[i], share);
    return between;
  }

  bool operator==(const DriverPose&) const = default;

 private:
  Pose frame_;
  std::vector<Pose> others_;
};

/// The driver at each time step.
using Clip = std::vector<DriverPose>;

/// The frame() of each.
inline std::vector<Pose> frames_of(const Clip& clip) {
  std::vector<Pose> frames(clip.size());
  std::ranges::transform(clip, frames.begin(), &DriverPose::frame);
  return frames;
}

}  // namespace lissom
