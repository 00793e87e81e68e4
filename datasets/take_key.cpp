#include "datasets/take_key.h"

#include "host/energy/colliders.h"
#include "host/energy/rigging.h"

namespace lissom {

// A setting adds nothing while it has the value that it had before it existed, so that users keep their
// stored work.
Hash hash_physics(const Body& body, const SimulationSettings& settings, int revision) {
  const Material& material = body.material;
  Hash hash;
  hash.add_revision("simulator", revision);
  hash.add(std::array{material.young, material.poisson, material.density, material.thickness.value_or(0),
                      material.radius.value_or(0), settings.step, settings.tolerance});
  if (material.model != "stvk") hash.add(material.model);
  if (material.damping != 0 || material.bending != Bending::kHinges)
    hash.add(std::array{material.damping, static_cast<double>(material.bending)});
  if (settings.integrator != Integrator::kImplicitEuler || settings.substeps)
    hash.add(std::array{static_cast<int>(settings.integrator), settings.substeps.value_or(0)});
  if (settings.integrator == Integrator::kVerlet) hash.add_revision("batch", kBatchRevision);
  hash.add(std::array{settings.solver});
  hash.add(settings.gravity);
  hash.add(body.rest.positions);
  hash.add(std::vector<char>(body.attached.begin(), body.attached.end()));
  for_each_element(body.elements, [&]<class Element>(const Element& element) {
    if constexpr (!SolverGuard<Element>) hash.add(element.vertices);
  });
  if (body.controls.any()) hash.add(std::array{body.controls});
  if (const auto& contact = body.contact) {
    hash.add(std::array{contact->law});
    hash.add(contact->capsules);
    hash.add(contact->planes);
    hash.add(contact->fields);
    hash.add(contact->samples);
  }
  if (body.stiffening.size() > 0) hash.add(body.stiffening);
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
