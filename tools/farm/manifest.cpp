#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <map>
#include <set>
#include <sstream>

#include "datasets/character_scene.h"
#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "deploy/io/text.h"
#include "host/base/hash.h"
#include "tools/farm/plan.h"

namespace lissom {
namespace {

constexpr size_t kMostJobs = 10'000;

using DottedKeys = std::map<std::string, const toml::node*>;

std::string toml_text(const toml::node& node) {
  if (node.is_floating_point()) return fmt::format("{}", node.value_or(0.0));  // the shortest that is exact
  std::ostringstream text;
  text << toml::toml_formatter(node);
  return text.str();
}

/// Short, and safe as a folder's name. A hash tells apart what that would merge.
std::string folder_name(const std::string& text) {
  constexpr size_t kLongest = 120;
  std::string name = text.substr(0, kLongest);
  std::ranges::replace_if(
      name, [](char c) { return c == '/' || c == '\\' || static_cast<uint8_t>(c) < ' '; }, '_');
  Hash hash;
  hash.add(text);
  return name == text ? name : fmt::format("{}-{:08x}", name, static_cast<uint32_t>(hash.value()));
}

/// A part of a character, and the arguments with which `init` writes its scene.
struct PartOrder {
  std::string name;
  std::vector<std::string> init;
  std::filesystem::path garment;  // or it is in the character's file
};

class ManifestReader {
 public:
  ManifestReader(std::filesystem::path path, const std::filesystem::path& folder)
      : path_(std::move(path)), plan_{.folder = std::filesystem::absolute(folder).lexically_normal()} {
    try {
      root_ = toml::parse(read_text(path_));
    } catch (const toml::parse_error& error) {
      throw InputError(path_, error.source().begin.line,
                       "not valid TOML: " + std::string(error.description()));
    }
  }

  FarmPlan read() {
    allow_only(root_, {"asset", "character", "retries", "set", "slurm", "sweep"});
    if (const toml::node* retries = root_.get("retries")) {
      plan_.retries = retries->value_or(-1);
      if (plan_.retries < 0 || plan_.retries > 100)
        fail(*retries, "retries must be a whole number from 0 to 100");
    }
    if (const toml::node* options = root_.get("slurm")) {
      for (const toml::node& option : list(*options, "slurm"))
        plan_.slurm_options.push_back(text(option, "an sbatch option"));
    }
    for (const toml::table* asset : tables("asset")) add_asset(*asset);
    for (const toml::table* character : tables("character")) add_character(*character);
    if (plan_.jobs.empty()) throw InputError(path_, "needs at least one [[asset]] or [[character]] table");
    return plan_;
  }

 private:
  [[noreturn]] void fail(const toml::node& node, const std::string& cause) const {
    throw InputError(path_, node.source().begin.line, cause);
  }

  void allow_only(const toml::table& table, const std::vector<std::string>& known) const {
    for (const auto& [key, node] : table) {
      if (std::ranges::count(known, key.str()) == 0)
        fail(node,
             fmt::format("unknown key {}; the keys here are {}", excerpt(key.str()), fmt::join(known, ", ")));
    }
  }
  std::string text(const toml::node& node, const std::string& what) const {
    if (!node.is_string() || node.value_or(std::string()).empty())
      fail(node, what + " must be text in quotes");
    return node.as_string()->get();
  }
  const toml::array& list(const toml::node& node, const std::string& what) const {
    if (!node.is_array()) fail(node, what + " must be a list");
    return *node.as_array();
  }

  std::vector<const toml::table*> tables(const char* name) const {
    std::vector<const toml::table*> found;
    const toml::node* node = root_.get(name);
    if (node == nullptr) return found;
    if (!node->is_array_of_tables()) fail(*node, fmt::format("write each as a [[{}]] table", name));
    for (const toml::node& table : *node->as_array()) found.push_back(table.as_table());
    return found;
  }
  /// Of a list that may be absent.
  std::vector<const toml::node*> entries(const toml::table& table, const char* key) const {
    std::vector<const toml::node*> found;
    if (!table.contains(key)) return found;
    for (const toml::node& entry : list(*table.get(key), key)) found.push_back(&entry);
    return found;
  }
  std::filesystem::path file(const toml::node& node, const std::string& what) const {
    return std::filesystem::absolute(path_.parent_path() / text(node, what));
  }

  void flatten(const toml::node& node, const std::string& prefix, DottedKeys& keys) const {
    if (!node.is_table()) {
      if (prefix.find('.') == std::string::npos) fail(node, "expected a scene key such as train.seed");
      keys[prefix] = &node;
      return;
    }
    for (const auto& [key, value] : *node.as_table())
      flatten(value, prefix + (prefix.empty() ? "" : ".") + std::string(key.str()), keys);
  }

  /// The asset's own keys win over the top level's.
  DottedKeys keys_of(const toml::table& asset, const char* name) const {
    DottedKeys keys;
    for (const toml::node* node : {root_.get(name), asset.get(name)}) {
      if (node != nullptr) flatten(*node, "", keys);
    }
    return keys;
  }

  void add_asset(const toml::table& asset) {
    allow_only(asset, {"name", "scene", "set", "sweep"});
    if (!asset.contains("scene")) fail(asset, "an asset needs a scene");
    const std::filesystem::path scene = file(*asset.get("scene"), "scene");
    std::string name = (scene.stem() == "scene" ? scene.parent_path().filename() : scene.stem()).string();
    if (asset.contains("name")) name = text(*asset.get("name"), "name");
    add_jobs(asset, {.asset = name, .scene = scene.string()});
  }

  /// The parts that the table names, or else those that `init` would choose or suggest.
  std::vector<PartOrder> parts_of(const toml::table& table, const std::filesystem::path& body) const {
    std::vector<PartOrder> parts;
    for (const auto& [key, flag] : {std::pair{"parts", "--part="}, std::pair{"bones", "--bones="}}) {
      for (const toml::node* entry : entries(table, key)) {
        std::vector<std::string> names;
        if (const toml::array* several = entry->as_array()) {
          for (const toml::node& name : *several) names.push_back(text(name, "a name"));
        } else {
          names.push_back(text(*entry, "a name"));
        }
        if (names.empty()) fail(*entry, "a list of names needs one");
        parts.push_back({.name = names[0], .init = {body}});
        for (const std::string& name : names) parts.back().init.push_back(flag + name);
      }
    }
    for (const toml::node* entry : entries(table, "garments")) {
      const std::filesystem::path garment = file(*entry, "a garment");
      parts.push_back({.name = garment.stem(), .init = {garment, "--on", body}, .garment = garment});
    }
    if (!parts.empty()) return parts;
    const Character character = make_character(read_rig_file(body));
    if (!character.avatar.spring_chains.empty()) return {{.name = "chains", .init = {body}}};
    const PartChoices choices = part_choices(character);
    for (const std::string& name : choices.suggested_parts)
      parts.push_back({.name = name, .init = {body, "--part=" + name}});
    for (const std::string& name : choices.suggested_bones)
      parts.push_back({.name = name, .init = {body, "--bones=" + name}});
    if (parts.empty())
      fail(table, "no name in this character says that it swings; list its parts, bones or garments");
    return parts;
  }

  void add_character(const toml::table& table) {
    allow_only(table, {"bones", "file", "garments", "library", "name", "parts", "set", "sweep"});
    if (!table.contains("file")) fail(table, "a character needs a file");
    const std::filesystem::path body = file(*table.get("file"), "file");
    const std::string name = table.contains("name") ? text(*table.get("name"), "name") : body.stem().string();
    Hash of_body;
    of_body.add(read_file(body));
    for (PartOrder& part : parts_of(table, body)) {
      for (const toml::node* clips : entries(table, "library"))
        part.init.insert(part.init.end(), {"--library", file(*clips, "a library")});
      Hash hash = of_body;  // a changed character or garment gets a new scene
      if (std::filesystem::is_regular_file(part.garment)) hash.add(read_file(part.garment));
      for (const std::string& argument : part.init) hash.add(argument);
      const std::string asset = folder_name(name + "-" + part.name);
      const std::filesystem::path scene =
          plan_.folder / "scenes" / asset / fmt::format("{:08x}.toml", static_cast<uint32_t>(hash.value()));
      add_jobs(table, {.asset = asset, .scene = scene.string(), .init = part.init});
    }
  }

  /// One for each combination of the table's sweeps.
  void add_jobs(const toml::table& asset, const FarmJob& plain) {
    const std::string& name = plain.asset;
    if (name.empty() || name == "." || name == ".." || (plain.init.empty() && folder_name(name) != name))
      fail(asset, excerpt(name) + " cannot name a folder");
    if (!names_.insert(name).second)
      fail(asset, "two assets are called " + excerpt(name) + "; give one another name");

    std::vector<FarmJob> jobs{plain};
    for (const auto& [key, value] : keys_of(asset, "set"))
      jobs[0].overrides.push_back(key + "=" + toml_text(*value));
    for (const auto& [key, node] : keys_of(asset, "sweep")) {
      const toml::array& values = list(*node, "a sweep");
      if (values.empty() || plan_.jobs.size() + jobs.size() * values.size() > kMostJobs)
        fail(*node, "a sweep needs a value, and a farm has a limit of 10,000 jobs");
      jobs = swept(jobs, key, values);
    }
    for (FarmJob& job : jobs) {
      job.variant = job.variant.empty() ? "default" : folder_name(job.variant);
      plan_.jobs.push_back(job);
    }
  }

  std::vector<FarmJob> swept(const std::vector<FarmJob>& jobs, const std::string& key,
                             const toml::array& values) const {
    std::vector<FarmJob> result;
    for (const FarmJob& job : jobs) {
      std::set<std::string> seen;
      for (const toml::node& value : values) {
        if (!seen.insert(toml_text(value)).second) fail(value, "the sweep repeats a value");
        FarmJob& next = result.emplace_back(job);
        next.overrides.push_back(key + "=" + toml_text(value));
        next.variant += (job.variant.empty() ? "" : ",") + key + "=" + value.value_or(toml_text(value));
      }
    }
    return result;
  }

  std::filesystem::path path_;
  toml::table root_;
  FarmPlan plan_;
  std::set<std::string> names_;
};

}  // namespace

FarmPlan read_manifest(const std::filesystem::path& manifest, const std::filesystem::path& folder) {
  return ManifestReader(manifest, folder).read();
}

}  // namespace lissom
