#include "host/motion/generate.h"

#include <algorithm>
#include <numbers>

namespace lissom {

Clip random_excerpt(const Clip& clip, size_t frames, double step, Random& random) {
  constexpr double kSecondsToStart = 0.3;
  frames = std::min(frames, clip.size());
  const auto first = clip.begin() + random.below(clip.size() - frames + 1);
  Clip part(first, first + static_cast<ptrdiff_t>(frames));
  if (random.below(2) == 0) std::ranges::reverse(part);
  // After an even number of steps, it is on the clip's own frames again.
  const double ramp = 2 * std::ceil(kSecondsToStart / step / 2);
  Clip excerpt;
  for (size_t frame = 0; frame < frames; ++frame) {
    const auto steps = static_cast<double>(frame);
    const double at = steps < ramp ? steps * steps / (2 * ramp) : steps - ramp / 2;
    const auto before = static_cast<size_t>(at);
    excerpt.push_back(part[before].towards(part[std::min(before + 1, frames - 1)], at - std::floor(at)));
  }
  return excerpt;
}

Clip mix_travel(Clip clip, const Clip& other, Random& random) {
  const double angle = random.uniform(0, 2 * std::numbers::pi);
  clip.resize(std::min(clip.size(), other.size()));
  for (size_t frame = 0; frame < clip.size(); ++frame) {
    clip[frame] = clip[frame].moved_to(added(scaled(clip[frame].frame().position, std::cos(angle)),
                                             other[frame].frame().position, std::sin(angle)));
  }
  return clip;
}

}  // namespace lissom
