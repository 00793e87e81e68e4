#pragma once

#include "training/subspace/pca.h"

namespace lissom {

/// Frames as a few blend shapes: the fewest, up to `most`, that leave out 0.3% of their motion.
Pca make_flipbook(Frames frames, int most);

}  // namespace lissom
