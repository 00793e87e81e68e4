#include "host/scene/scene.h"

#include "deploy/format/model_data.h"
#include "deploy/io/input_error.h"
#include "deploy/io/text.h"
#include "host/energy/models.h"
#include "host/scene/feature_tables.h"
#include "host/scene/presets.h"
#include "host/scene/table_reader.h"

namespace lissom {
namespace {

void read_mesh_table(Scene& scene, const toml::table& root) {
  const TableReader table(scene, root, "mesh",
                          {"file", "kind", "scale", "size", "rotate", "origin", "budget", "weld", "part",
                           "bones", "exclude", "box"});
  const std::vector<std::filesystem::path> files = table.files("file");
  if (files.size() != 1) table.fail("file", "must name one mesh file");
  MeshSettings& mesh = scene.mesh;
  mesh.file = files.front();
  mesh.kind = table.choice<MeshKind>(
      "kind", {{"solid", MeshKind::kSolid}, {"shell", MeshKind::kShell}, {"rods", MeshKind::kRods}});
  mesh.scale = table.number("scale", {1e-9, 1e6, " metres per file unit"}).value_or(mesh.scale);
  mesh.rotate = table.vector("rotate", {-3600, 3600, " degrees"}).value_or(mesh.rotate);
  mesh.origin = table.vector("origin", {-1e30, 1e30}).value_or(mesh.origin);
  mesh.size = table.number("size", {1e-4, 1e4, " m"});
  if (mesh.size && scene.lines.contains("mesh.scale")) table.fail("size", "cannot go with scale; keep one");
  mesh.budget = table.integer("budget", {50, 100'000});
  mesh.weld = table.flag("weld").value_or(mesh.weld);
  mesh.parts = table.names("part").value_or(mesh.parts);
  mesh.bones = table.names("bones").value_or(mesh.bones);
  mesh.excluded = table.names("exclude").value_or(mesh.excluded);
  mesh.box = table.box("box");
  for (const std::string key : {"exclude", "box"}) {
    if (root["mesh"][key] && mesh.parts.empty() && mesh.bones.empty() && !root.contains("character"))
      table.fail(key, "chooses from a character, so it needs part or bones");
  }
}

void read_material_table(Scene& scene, const toml::table& root) {
  const TableReader table(
      scene, root, "material",
      {"preset", "young", "poisson", "density", "thickness", "radius", "model", "bending", "damping"});
  Material& material = scene.material;
  const std::optional<double> young = table.number("young", {1, 2e12, " Pa"});
  std::optional<Material> preset = table.choice("preset", material_presets());
  const bool worn = root.contains("character") || root["mesh"]["part"] || root["mesh"]["bones"];
  if (worn && !young && !preset) preset = material_presets().front().second;
  scene.springy = table.text("preset") == "springy";
  if (!young && !preset)
    table.fail("young", "is missing; give Young's modulus in Pa, such as 3e5, or a preset");
  material = preset.value_or(Material{.damping = kUsualDamping});
  material.bending =
      table.choice<Bending>("bending", {{"plate", Bending::kPlate}, {"hinges", Bending::kHinges}})
          .value_or(material.bending);
  material.damping = table.number("damping", {0, 2}).value_or(material.damping);
  scene.automatic_material = preset && preset->young == 0;
  material.young = young.value_or(material.young);
  material.poisson = table.number("poisson", {0, 0.4999}).value_or(material.poisson);
  material.density = table.number("density", {1e-2, 1e5, " kg/m^3"}).value_or(material.density);
  if (const auto thickness = table.number("thickness", {1e-7, 10, " m"})) material.thickness = thickness;
  if (const auto radius = table.number("radius", {1e-7, 10, " m"})) material.radius = radius;
  std::vector<std::pair<std::string, std::string>> models;
  for (const std::string& name : material_models({Site::kTet, Site::kTriangle}))
    models.emplace_back(name, name);
  material.model = table.choice("model", models).value_or(material.model);
}

void read_attach_table(Scene& scene, const toml::table& root) {
  const TableReader table(scene, root, "attach", {"box", "vertices", "top", "bottom", "top_rim", "roots"});
  Attachment& attach = scene.attach;
  attach.box = table.box("box");
  attach.vertices = table.integers("vertices", {0, kMaxVertices});
  attach.top = table.number("top", {0, 1, " of the height"});
  attach.bottom = table.number("bottom", {0, 1, " of the height"});
  attach.top_rim = table.flag("top_rim").value_or(false);
  const auto clamp = table.choice<bool>("roots", {{"clamped", true}, {"pinned", false}});
  if (clamp.has_value() && !attach.by_roots()) table.fail("roots", "cannot go with another attachment");
  attach.clamp_roots = clamp.value_or(attach.clamp_roots);
}

void read_motion_table(Scene& scene, const toml::table& root) {
  const TableReader table(scene, root, "motion",
                          {"train", "validation", "test", "acceleration", "tilt", "turn",
                           "angular_acceleration", "frames", "seed", "joint", "animation", "scale",
                           "time_scale", "up", "relative", "style", "library", "hold_out", "humanoid"});
  MotionSettings& motion = scene.motion;
  motion.train = table.files("train");
  motion.validation = table.files("validation");
  motion.test = table.files("test");
  motion.frames = table.integer("frames", {60, 1e6});
  motion.seed = table.integer("seed", {0, 2e9}).value_or(motion.seed);
  MotionOptions& reading = motion.reading;
  reading.joint = table.text("joint").value_or("");
  reading.animation = table.text("animation").value_or("");
  reading.scale = table.number("scale", {1e-12, 1e6, " metres per file unit"});
  reading.time_scale = table.number("time_scale", {1e-12, 1e6, " seconds per file unit"}).value_or(1);
  reading.up = table.choice<char>("up", {{"x", 'x'}, {"y", 'y'}, {"z", 'z'}}).value_or(reading.up);
  reading.relative = table.flag("relative").value_or(false);
  MotionLimits& limits = motion.limits;
  limits.acceleration = table.number("acceleration", {0, 1e3, " m/s^2"}).value_or(limits.acceleration);
  limits.tilt = table.number("tilt", {0, 180, " degrees"}).value_or(limits.tilt);
  limits.turn = table.number("turn", {0, 720, " degrees"}).value_or(limits.turn);
  limits.angular_acceleration =
      table.number("angular_acceleration", {1, 1e5, " degrees/s^2"}).value_or(limits.angular_acceleration);
  const auto is_set = [&](const char* key) { return scene.lines.contains(std::string("motion.") + key); };
  const bool limited =
      std::ranges::any_of(std::array{"acceleration", "tilt", "turn", "angular_acceleration"}, is_set);
  for (const char* key : {"library", "hold_out", "humanoid"}) {
    if (is_set(key) && !scene.character) table.fail(key, "needs a [character]");
  }
  if (is_set("library")) motion.library = table.files("library");
  motion.hold_out = table.names("hold_out");
  motion.humanoid = table.bone_map("humanoid");
  motion.style =
      table.choice<MotionStyle>("style", {{"game", MotionStyle::kGame}, {"gestures", MotionStyle::kGestures}})
          .value_or(limited ? MotionStyle::kGestures : motion.style);
  if (limited && motion.style == MotionStyle::kGame)
    table.fail(
        "style",
        "\"game\" cannot go with acceleration, tilt, turn or angular_acceleration, which limit gestures");
  if (motion.train.empty() && limits.acceleration + limits.tilt + limits.turn == 0) {
    table.fail("acceleration", "is 0, and so are tilt and turn: nothing would move");
  }
}

void read_simulation_table(Scene& scene, const toml::table& root) {
  const TableReader table(
      scene, root, "simulation",
      {"step", "gravity", "tolerance", "max_iterations", "solver", "integrator", "substeps"});
  SimulationSettings& settings = scene.simulation;
  settings.step = table.number("step", {kShortestStep, kLongestStep, " s"}).value_or(settings.step);
  scene.automatic_step = !scene.lines.contains("simulation.step");
  settings.integrator = table
                            .choice<Integrator>("integrator", {{"implicit-euler", Integrator::kImplicitEuler},
                                                               {"bdf2", Integrator::kBdf2},
                                                               {"verlet", Integrator::kVerlet}})
                            .value_or(settings.integrator);
  settings.substeps = table.integer("substeps", {1, 1e5});
  settings.gravity = table.vector("gravity", {-1e3, 1e3, " m/s^2"}).value_or(settings.gravity);
  settings.tolerance = table.number("tolerance", {1e-9, 1e-2}).value_or(settings.tolerance);
  settings.max_iterations = table.integer("max_iterations", {1, 1e6}).value_or(settings.max_iterations);
  settings.solver = table
                        .choice<SolverKind>("solver", {{"quasi-newton", SolverKind::kQuasiNewton},
                                                       {"newton", SolverKind::kNewton}})
                        .value_or(settings.solver);
}

void read_train_table(Scene& scene, const toml::table& root) {
  const TableReader table(scene, root, "train",
                          {"model",
                           "recipe",
                           "seed",
                           "nodes",
                           "latent",
                           "basis",
                           "decoder_layers",
                           "integrator_layers",
                           "autoencoder_steps",
                           "integrator_steps",
                           "epochs",
                           "seconds",
                           "batch",
                           "rate",
                           "noise",
                           "guidance",
                           "balancing",
                           "loss",
                           "integrator_seed",
                           "integrator_batch",
                           "integrator_rate"});
  TrainSettings& train = scene.train;
  train.recipe =
      table.choice<RecipeName>("recipe", {{"default", RecipeName::kDefault}, {"paper", RecipeName::kPaper}})
          .value_or(train.recipe);
  const bool paper = train.recipe == RecipeName::kPaper;
  train.model = table
                    .choice<ModelName>("model", {{"default", ModelName::kNodes},
                                                 {"network", ModelName::kNetwork},
                                                 {"nodes", ModelName::kNodes}})
                    .value_or(paper ? ModelName::kNetwork : train.model);
  if (paper && train.model != ModelName::kNetwork)
    table.fail("model", "must be \"network\" with the paper's recipe");
  train.seed = table.integer("seed", {0, 2e9}).value_or(train.seed);
  train.nodes = table.integer("nodes", {1, kMaxNodeCount / 2.0});
  train.latent = table.integer("latent", {1, kMaxLatent});
  train.basis = table.integer("basis", {1, kMaxBasis});
  if (train.latent && train.basis && *train.latent > *train.basis)
    table.fail("latent", "cannot exceed basis");
  const auto layers = [&](const std::string& key) {
    auto widths = table.integers(key, {1, kMaxWidth});
    if (widths && (widths->empty() || widths->size() > 16)) table.fail(key, "must list 1 to 16 layer widths");
    return widths;
  };
  train.decoder_layers = layers("decoder_layers");
  train.integrator_layers = layers("integrator_layers");
  train.autoencoder_steps = table.integer("autoencoder_steps", {1, 1e9});
  train.integrator_steps = table.integer("integrator_steps", {1, 1e9});
  train.epochs = table.integer("epochs", {1, 1e6});
  train.seconds = table.number("seconds", {0.1, 1e7, " s"});
  train.batch = table.integer("batch", {2, 65536});
  train.rate = table.number("rate", {1e-8, 1});
  train.integrator_seed = table.integer("integrator_seed", {0, 2e9});
  train.integrator_batch = table.integer("integrator_batch", {2, 65536});
  train.integrator_rate = table.number("integrator_rate", {1e-8, 1});
  train.noise = table.number("noise", {0, 1});
  train.guidance = table.number("guidance", {0, 1e6});
  train.balancing = table.flag("balancing");
  train.loss = table.choice<Loss>(
      "loss", {{"potential", Loss::kPotential}, {"supervised", Loss::kSupervised}, {"both", Loss::kBoth}});
}

/// Calls visit(dotted name, node) for each table and for each key within one.
template <class Visit>
void for_each_entry(const toml::table& root, const Visit& visit) {
  for (const auto& [name, node] : root) {
    visit(std::string(name.str()), "", node);
    if (!node.is_table()) continue;
    for (const auto& [key, value] : *node.as_table())
      visit(std::string(name.str()), std::string(key.str()), value);
  }
}

void apply_override(Scene& scene, toml::table& root, const std::string& line) {
  toml::table parsed;
  try {
    parsed = toml::parse(line);
  } catch (const toml::parse_error& error) {
    throw InputError(scene.file, "the override " + excerpt(line) +
                                     " is not table.key=value in TOML: " + std::string(error.description()));
  }
  for_each_entry(parsed, [&](const std::string& table, const std::string& key, const toml::node& node) {
    if (key.empty()) {
      if (!node.is_table() || !root[table].is_table()) root.insert_or_assign(table, node);
    } else {
      root[table].as_table()->insert_or_assign(key, node);
      scene.lines[table + "." + key] = 0;
    }
  });
}

}  // namespace

void Scene::fail(const std::string& key, const std::string& cause) const {
  auto line = lines.find(key);
  if (line == lines.end()) line = lines.find(key.substr(0, key.find('.')));
  if (const std::string own = file.string() + ": ";
      line == lines.end())  // a scene that `init` is guessing has no other file
    throw InputError(file, cause.substr(cause.starts_with(own) ? own.size() : 0));
  if (line->second == 0) throw InputError(file, "in an override: " + cause);
  throw InputError(file, line->second, cause);
}

std::vector<std::filesystem::path> files_of(const Scene& scene) {
  const MotionSettings& motion = scene.motion;
  std::vector files = motion.library.value_or(std::vector<std::filesystem::path>());
  for (const auto* clips : {&motion.train, &motion.validation, &motion.test})
    files.insert(files.end(), clips->begin(), clips->end());
  files.push_back(scene.mesh.file);
  if (scene.character) files.push_back(scene.character->file);
  for (const ColliderSettings& collider : scene.contact.colliders) {
    if (!collider.file.empty()) files.push_back(collider.file);
  }
  return files;
}

Scene read_scene(const std::filesystem::path& path, const std::vector<std::string>& overrides) {
  Scene scene;
  scene.file = path;
  toml::table root;
  const std::string text = read_text(path);
  try {
    root = toml::parse(text);
  } catch (const toml::parse_error& error) {
    throw InputError(path, error.source().begin.line, "not valid TOML: " + std::string(error.description()));
  }
  for_each_entry(root, [&](const std::string& table, const std::string& key, const toml::node& node) {
    scene.lines[key.empty() ? table : table + "." + key] = node.source().begin.line;
  });
  for (const std::string& line : overrides) apply_override(scene, root, line);

  // Every version means the same, so that key is not read.
  const TableReader top_level(scene, root, "",
                              {"mesh", "material", "attach", "motion", "simulation", "train", "collider",
                               "contact", "controls", "character", "version"});
  read_material_table(scene, root);
  read_attach_table(scene, root);
  // Earlier releases' `init` wrote its guess under this comment. An override has no line.
  scene.attach.guessed = text.find("Without this key they are found anew.") != text.npos &&
                         scene.attach.vertices && scene.lines.contains("attach.vertices") &&
                         scene.lines["attach.vertices"] > 0;
  read_simulation_table(scene, root);
  read_train_table(scene, root);
  read_mesh_table(scene, root);
  read_character_table(scene, root);
  read_motion_table(scene, root);
  read_contact_tables(scene, root);
  read_controls_table(scene, root);
  return scene;
}

}  // namespace lissom
