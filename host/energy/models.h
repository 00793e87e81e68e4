#pragma once

#include <set>
#include <string>

#include "host/energy/elements.h"

namespace lissom {

/// The values of `material.model` that have an energy for one of these sites.
inline std::set<std::string> material_models(const std::set<Site>& sites) {
  std::set<std::string> names;
  for_each_energy([&]<class Element>() {
    if constexpr (SelectedByModel<Element>) {
      if (sites.contains(Element::kSite)) names.insert(Element::kModel);
    }
  });
  return names;
}

}  // namespace lissom
