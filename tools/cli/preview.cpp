#include "tools/cli/commands.h"

#include <numbers>

#include "deploy/io/files.h"
#include "host/base/progress.h"
#include "host/body/body.h"
#include "host/prepare/make_body.h"
#include "host/sim/simulator.h"
#include "tools/pages/pages.h"

namespace lissom {

Json preview_scene(Scene scene, std::filesystem::path page, const Monitor& monitor) {
  if (page.empty()) page = std::filesystem::path(scene.file).replace_extension(".preview.html");
  const AtomicFile writable(page);
  const Body body = prepare_body(scene, monitor);
  Progress progress(monitor, "settle");
  Simulator simulator(body, scene.simulation, monitor);
  std::vector<std::string> warnings;
  try {
    simulator.settle({});
  } catch (const ConvergenceError&) {
    warnings.emplace_back("the material collapses, and never comes to rest; stiffen it or attach more of it");
  }
  progress.finish();
  const Points& settled = simulator.positions();
  std::ranges::copy(plausibility_warnings(body, settled), std::back_inserter(warnings));
  for (const std::string& warning : warnings) monitor.tell(NoticeKind::kWarning, warning);
  Json facts{{"preview", page.string()},
             {"kind", kMeshKindNames[static_cast<int>(body.kind)]},
             {"vertices", body.visible().vertex_count()},
             {"simulated_vertices", body.vertex_count()},
             {"attached_vertices", std::ranges::count(body.attached, true)},
             {"object_size_m", body.size()},
             {"mass_kg", body.masses.sum()},
             {"young_pa", body.material.young},
             {"sag_m", (settled - body.rest.positions).colwise().norm().maxCoeff()},
             {"warnings", warnings}};
  if (body.vibration) {
    facts["slowest_mode_hz"] = body.vibration->frequency / (2 * std::numbers::pi);
    facts["step_s"] = scene.simulation.step;
  }
  if (body.kind == MeshKind::kShell) facts["thickness_m"] = body.material.thickness.value_or(0);
  if (body.rigging) {
    facts["joints"] = body.rigging->pivots.size() + 1;
    facts["colliders"] = scene.contact.colliders.size();
    facts["leash_m"] = std::round(1e4 * body.rigging->leash) / 1e4;
  }
  write_file(page, preview_page({.title = scene.file.string(), .body = body, .step = scene.simulation.step},
                                settled, facts));
  return facts;
}

}  // namespace lissom
