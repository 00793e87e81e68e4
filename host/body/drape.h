#pragma once

#include "host/body/body.h"

namespace lissom {

/// Whether it is a shell of which a tenth is enough to droop under its own weight.
inline bool drapes(const Body& body) {
  const Material& material = body.material;
  const double rigidity =
      material.young * std::pow(material.thickness.value_or(0), 2) / 12;  // over the thickness
  return body.kind == MeshKind::kShell && rigidity < material.density * 9.81 * std::pow(body.size() / 10, 3);
}

}  // namespace lissom
