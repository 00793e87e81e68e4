#pragma once

#include "host/motion/skeleton_track.h"
#include "host/rig/retarget.h"
#include "host/scene/scene.h"

namespace lissom {

/// Whether it is glTF, VRMA, FBX or BVH, which have a rig of their own.
bool is_clip_file(const std::filesystem::path& path);

/// The clips of one such file, as a driver's skeleton plays them. All of it throws InputError.
class ClipFile {
 public:
  /// Many clips begin with one frame of the rest pose, which is no part of the motion.
  enum Reading {
    kWhole,       // with that frame, and also at each of the file's keys
    kPlayed,      // the same without that frame
    kPlayedEven,  // without that frame, and only at the rate
  };

  /// Keeps a reference to `driver`.
  ClipFile(const std::filesystem::path& path, const SkeletonDriver& driver, const MotionSettings& settings);

  const Skeleton& rig() const { return rig_; }
  const Retargeter& retargeter() const { return retargeter_; }
  std::vector<std::string> clip_names() const;
  /// At `rate` Hz.
  SkeletonTrack read(size_t clip, double rate, Reading reading) const;

 private:
  MotionOptions options_;
  std::vector<std::string> notes_;
  Skeleton rig_;
  Retargeter retargeter_;
};

/// A skeleton CSV or one clip of a clip file, for the driver's skeleton. A CSV of another rig is retargeted
/// if that rig is in the scene's library. Throws InputError.
SkeletonTrack read_skeleton_poses(const std::filesystem::path& path, const SkeletonDriver& driver,
                                  const MotionSettings& settings);

}  // namespace lissom
