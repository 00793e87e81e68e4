#pragma once

#include "host/body/body.h"

namespace lissom {

/// Unless they would not fit in memory.
inline constexpr double kLeastTrainingSeconds = 600;

/// s of generated training motion: as much as the batch simulator gives in a minute or two. It follows from
/// counts alone, so that every machine simulates the same takes.
double training_seconds(const Scene& scene, const Body& body);

}  // namespace lissom
