#pragma once

#include <lissom/lissom.hpp>

#include "datasets/character_motion.h"
#include "host/body/body.h"

namespace lissom {

/// A played part against the character's own animation. docs/results.md defines each.
struct Looks {
  double rest_offset = 0;
  double torn_share = 0;
  double uncovered_share = 0;
  double swing = 0;
};

/// `takes` are the test's.
Looks measure_looks(const Model& model, const Scene& scene, const Cast& cast, const Body& body,
                    const Takes& takes);

/// The share of `edges` that are over 1.5 times as long in `played` as in both other shapes, and 5 mm longer.
double torn_share(const std::vector<std::array<int, 2>>& edges, const Points& modelled,
                  const Points& animated, const Points& played);

}  // namespace lissom
