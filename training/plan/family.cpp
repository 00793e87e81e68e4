#include "training/plan/family.h"

#include "deploy/format/model_data.h"
#include "host/body/damping.h"

namespace lissom {
namespace {

/// One network that serves every strand learns from all of them at once.
bool suits_strands(const Body& body) {
  constexpr size_t kFewestStrands = 4;
  constexpr size_t kMostVertices = 256;  // of one; more is a net or a tree
  if (body.kind != MeshKind::kRods || !surface_triangles(body.visible()).empty()) return false;
  const std::vector<std::vector<int>> strands = free_components(body);
  return strands.size() >= kFewestStrands && strands.size() <= kMaxStrands &&
         std::ranges::all_of(strands, [](const auto& strand) { return strand.size() <= kMostVertices; });
}

/// Whether a few nodes and cells can stand in for it, at substeps that playback can afford. They know no
/// colliders.
bool suits_coarse_body(const Body& body) {
  constexpr double kMostSubsteps = 720;  // Hz
  return body.kind == MeshKind::kSolid && !body.contact && body.vibration &&
         coarse_substep_rate(body) <= kMostSubsteps;
}

}  // namespace

ModelFamily model_family(ModelName name, const Body& body) {
  if (name == ModelName::kNetwork) return ModelFamily::kNetwork;
  if (name == ModelName::kNodes) return ModelFamily::kNodes;
  if (body.rigging) return ModelFamily::kSkeleton;
  if (suits_coarse_body(body)) return ModelFamily::kCoarseBody;
  return suits_strands(body) ? ModelFamily::kStrands : ModelFamily::kNetwork;
}

std::vector<std::string> drop_unused_keys(ModelFamily family, TrainSettings& settings) {
  std::vector<std::string> names;
  const auto drop = [&](const char* name, auto& key) {
    if (key) names.emplace_back(name);
    key.reset();
  };
  if (family != ModelFamily::kNodes) drop("nodes", settings.nodes);
  if (family == ModelFamily::kNetwork || family == ModelFamily::kSkeleton) return names;
  drop("latent", settings.latent);
  if (family != ModelFamily::kCoarseBody) drop("basis", settings.basis);
  if (family != ModelFamily::kStrands) drop("integrator_layers", settings.integrator_layers);
  drop("decoder_layers", settings.decoder_layers);
  drop("autoencoder_steps", settings.autoencoder_steps);
  drop("noise", settings.noise);
  drop("guidance", settings.guidance);
  drop("balancing", settings.balancing);
  if (settings.loss != Loss::kSupervised) drop("loss", settings.loss);
  return names;
}

double squared_wave_speed(const Body& body) {
  return body.material.young / (2 * (1 + body.material.poisson) * body.material.density);
}

double coarse_substep_rate(const Body& body) {
  const double frequency = std::sqrt(body.controls.stiffness[1] * squared_wave_speed(body) *
                                     squared_wavenumber(body, body.vibration->mode));
  return 6 * frequency;
}

}  // namespace lissom
