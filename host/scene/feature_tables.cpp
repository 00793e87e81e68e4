#include "host/scene/feature_tables.h"

namespace lissom {
namespace {

constexpr size_t kMostColliders = 64;

/// Takes the scene by value, to point its messages at this table's lines.
ColliderSettings read_collider(Scene scene, const toml::table& entry) {
  ColliderSettings collider;
  collider.line = scene.lines["collider"] = entry.source().begin.line;
  for (const auto& [key, value] : entry)
    scene.lines["collider." + std::string(key.str())] = value.source().begin.line;
  const std::map<std::string, std::vector<std::string>> keys{
      {"sphere", {"shape", "center", "radius", "joint", "inside"}},
      {"capsule", {"shape", "from", "to", "radius", "joint", "inside"}},
      {"plane", {"shape", "point", "normal", "joint"}},
      {"mesh", {"shape", "file", "scale", "rotate", "origin", "resolution"}}};
  const std::string shape = entry["shape"].value_or(std::string());
  if (!keys.contains(shape))
    scene.fail("collider.shape", R"([collider] shape must be "sphere", "capsule", "plane" or "mesh")");
  const toml::table root{{"collider", entry}};
  const TableReader table(scene, root, "collider", keys.at(shape));
  const auto required = [&](const std::string& key, const auto& value) {
    if (!value) table.fail(key, "is missing; a " + shape + " needs it");
    return *value;
  };
  const auto vector = [&](const std::string& key) {
    return required(key, table.vector(key, {-1e4, 1e4, " m"}));
  };
  if (shape == "plane") {
    collider.shape = ColliderShape::kPlane;
    collider.start = vector("point");
    collider.normal = vector("normal");
    if (collider.normal.norm() < 1e-9) table.fail("normal", "has no direction");
  } else if (shape == "mesh") {
    collider.shape = ColliderShape::kMesh;
    if (table.files("file").size() != 1) table.fail("file", "must name one mesh file");
    collider.file = table.files("file").front();
    collider.scale = table.number("scale", {1e-9, 1e6, " metres per file unit"});
    collider.rotate = table.vector("rotate", {-3600, 3600, " degrees"});
    collider.origin = table.vector("origin", {-1e30, 1e30});
    collider.resolution = table.integer("resolution", {8, 160}).value_or(collider.resolution);
  } else {
    collider.shape = shape == "sphere" ? ColliderShape::kSphere : ColliderShape::kCapsule;
    collider.start = vector(shape == "sphere" ? "center" : "from");
    collider.end = vector(shape == "sphere" ? "center" : "to");
    collider.radius = required("radius", table.number("radius", {1e-5, 1e4, " m"}));
    collider.inside = table.flag("inside").value_or(false);
  }
  collider.joint = table.text("joint").value_or("");
  if (!collider.joint.empty() && !scene.character) table.fail("joint", "needs a [character]");
  if (collider.inside && collider.joint.empty()) table.fail("inside", "needs a joint");
  return collider;
}

}  // namespace

void read_contact_tables(Scene& scene, const toml::table& root) {
  const TableReader table(scene, root, "contact", {"enabled", "margin", "strength"});
  ContactSettings& contact = scene.contact;
  contact.enabled = table.flag("enabled").value_or(contact.enabled);
  contact.margin = table.number("margin", {1e-5, 10, " m"}).value_or(contact.margin);
  contact.strength = table.number("strength", {1, 1e6, " m/s^2"})
                         .value_or(scene.character ? limb_strength(contact.margin) : contact.strength);
  if (!root.contains("collider")) return;
  const toml::array* entries = root["collider"].as_array();
  if (entries == nullptr || (!entries->empty() && !entries->is_array_of_tables()))
    scene.fail("collider", "each collider must be a table of its own, written [[collider]]");
  if (entries->size() > kMostColliders) scene.fail("collider", "a scene has a limit of 64 colliders");
  for (const toml::node& entry : *entries)
    contact.colliders.push_back(read_collider(scene, *entry.as_table()));
}

void read_character_table(Scene& scene, const toml::table& root) {
  const MeshSettings& mesh = scene.mesh;
  if (mesh.parts.empty() && mesh.bones.empty() && !root.contains("character")) return;
  const TableReader table(scene, root, "character", {"file", "scale", "leash", "humanoid"});
  const std::vector<std::filesystem::path> files = table.files("file");
  if (files.size() > 1) table.fail("file", "must name one file");
  scene.character = {.file = files.empty() ? mesh.file : files.front(),
                     .scale = table.number("scale", {1e-6, 1e6}).value_or(1),
                     .leash = table.number("leash", {0, 1e3, " m"}),
                     .humanoid = table.bone_map("humanoid")};
}

void read_controls_table(Scene& scene, const toml::table& root) {
  std::vector<std::string> keys{"wind", "drag"};
  for (const Slider& slider : kSliders) keys.emplace_back(slider.name);
  const TableReader table(scene, root, "controls", keys);
  ControlRanges& ranges = scene.controls;
  for (const Slider& slider : kSliders) {
    const Bounds bounds(slider.allowed[0], slider.allowed[1], slider.unit);
    ranges.*slider.range = table.range(slider.name, bounds).value_or(ranges.*slider.range);
  }
  ranges.wind = table.number("wind", {0, 1e3, " m/s"}).value_or(0);
  ranges.drag = table.number("drag", {1e-3, 1e3, " per second"}).value_or(ranges.has_wind() ? 1.5 : 0);
  if (ranges.any() && scene.train.recipe == RecipeName::kPaper)
    scene.fail("controls", "[controls] needs the default recipe; the paper's has none");
}

}  // namespace lissom
