#include "datasets/take_store.h"

#include "host/energy/colliders.h"
#include "host/energy/rigging.h"

namespace lissom {

Hash hash_physics(const Body& body, const SimulationSettings& settings, int revision) {
  const Material& material = body.material;
  Hash hash;
  hash.add(std::array{revision, static_cast<int>(material.bending), static_cast<int>(settings.integrator),
                      static_cast<int>(settings.solver), settings.substeps.value_or(0)});
  hash.add(std::array{material.young, material.poisson, material.density, material.thickness.value_or(0),
                      material.radius.value_or(0), material.damping, settings.step, settings.tolerance});
  hash.add(material.model);
  hash.add(settings.gravity);
  hash.add(body.rest.positions);
  hash.add(std::vector<char>(body.attached.begin(), body.attached.end()));
  for_each_element(body.elements, [&]<class Element>(const Element& element) {
    if constexpr (!SolverGuard<Element>) hash.add(element.vertices);
  });
  hash.add(std::array{body.controls});
  if (const auto& contact = body.contact) {
    hash.add(std::array{contact->law});
    hash.add(contact->capsules);
    hash.add(contact->planes);
    hash.add(contact->fields);
    hash.add(contact->samples);
  }
  hash.add(body.stiffening);
  if (const auto& rigging = body.rigging) {
    hash.add(std::array{rigging->law.margin, rigging->law.strength, rigging->leash});
    hash.add(rigging->vertices);
    hash.add(rigging->weights);
    hash.add(rigging->pivots);
    hash.add(rigging->capsules);
  }
  return hash;
}

void hash_motion(const Take& take, Hash& hash) {
  for (const DriverPose& pose : take.poses)
    pose.for_each_joint([&](const Pose& joint) { hash.add(std::array{joint}); });
  hash.add(take.controls);
}

}  // namespace lissom
