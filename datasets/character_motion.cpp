#include "datasets/character_motion.h"

#include "host/motion/library_play.h"

namespace lissom {

StanceTrack played_motion(const Scene& scene, const Puppet& puppet, const ClipLibrary& library,
                          Purpose purpose, double seconds, uint32_t number) {
  constexpr uint32_t kStreamsOfAClip = 32;  // the motion plan's own are below this
  Random random(scene.motion.seed, kStreamsOfAClip * (number + 1) + static_cast<uint32_t>(purpose));
  const bool held_out = purpose == Purpose::kTest && !library.held_out.empty();
  StanceTrack track =
      play_clips(puppet, library.idle, held_out ? library.held_out : library.training, seconds, random);
  track.file = library.generated ? "generated motion" : "the library's motion";
  return track;
}

}  // namespace lissom
