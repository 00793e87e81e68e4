#include "training/bake/results.h"

#include "training/run/json.h"

namespace lissom {
namespace {

constexpr int kReportVersion = 1;

/// Calls visit(key, field) for each, so that reading and writing share one list.
template <class Result, class Visit>
void for_each_field(Result& result, const Visit& visit) {
  visit("recipe", result.recipe);
  visit("seed", result.seed);
  visit("threads", result.threads);
  visit("ranks", result.ranks);
  visit("device", result.device);
  visit("backend", result.backend);
  visit("training_frames", result.training_frames);
  visit("validation_error", result.validation_error);
  visit("autoencoder_steps", result.autoencoder_steps);
  visit("integrator_steps", result.integrator_steps);
  visit("simulation_seconds", result.simulation_seconds);
  visit("autoencoder_seconds", result.autoencoder_seconds);
  visit("integrator_seconds", result.integrator_seconds);
  visit("training_seconds", result.training_seconds);
  visit("peak_memory_mb", result.peak_memory_mb);
  visit("inputs", result.inputs);
  visit("model_checksum", result.model_checksum);
}

}  // namespace

Json as_json(const TrainingResult& result) {
  Json json{{"format_version", kReportVersion}};
  for_each_field(result, [&](const char* key, const auto& value) { json[key] = value; });
  if (result.draft) json["draft"] = true;
  if (result.node_disagreement > 0) json["node_disagreement_m"] = result.node_disagreement;
  if (!result.scene.empty()) json["scene"] = result.scene;
  if (!result.plan.empty()) json["plan"] = Json::parse(result.plan);
  return json;
}

std::optional<TrainingResult> read_training_result(const std::filesystem::path& path) {
  const Json json = read_json_object(path);
  if (json.empty()) return std::nullopt;
  TrainingResult result{.ranks = 1, .validation_error = INFINITY};  // JSON holds that as null
  for_each_field(result, [&]<class Field>(const char* key, Field& field) {
    const Json value = json.value(key, Json());
    if (std::is_arithmetic_v<Field> ? value.is_number() : value.is_string()) value.get_to(field);
  });
  if (const Json scene = json.value("scene", Json()); scene.is_string()) result.scene = scene;
  if (const Json gap = json.value("node_disagreement_m", Json()); gap.is_number())
    result.node_disagreement = gap;
  if (json.contains("plan")) result.plan = json["plan"].dump();
  result.draft = json.value("draft", Json()) == true;
  return result;
}

Json as_json(const ExportResult& result) {
  return {{"model", result.model.string()}, {"model_bytes", result.model_bytes}, {"basis", result.basis}};
}

Json as_json(const Evaluation& result) {
  const Quality& quality = result.quality;
  Json json{{"format_version", kReportVersion},
            {"relative_error", quality.relative_error},
            {"kinetic_energy_ratio", quality.kinetic_energy_ratio},
            {"twin_error", result.twin_error},
            {"share_limited", quality.share_limited()},
            {"verdict", result.verdict.text()},
            {"grade", result.verdict.grade_name()},
            {"held_out", result.held_out},
            {"draft", result.draft},
            {"test_frames", quality.frames},
            {"limited_frames", quality.limited_frames},
            {"motion_size_m", quality.motion_size},
            {"object_height_m", result.object_height},
            {"object_size_m", result.object_size},
            {"vertices", result.vertices},
            {"simulated_vertices", result.simulated_vertices},
            {"latent", result.latent},
            {"basis", result.basis},
            {"model_bytes", result.model_bytes},
            {"integrate_us", result.times.integrate_us},
            {"decode_us", result.times.decode_us},
            {"total_us", result.times.total_us}};
  if (result.length_error) json["length_error"] = *result.length_error;
  if (const auto& contact = result.contact) {
    json["contact"] = {{"share_clear", contact->played.share_clear},
                       {"deepest_m", contact->played.deepest},
                       {"simulated_share_clear", contact->simulated.share_clear},
                       {"simulated_deepest_m", contact->simulated.deepest}};
    if (const auto& pushed = contact->pushed_out)
      json["contact"].update(
          {{"pushed_share_clear", pushed->share_clear}, {"pushed_deepest_m", pushed->deepest}});
  }
  if (const auto& skeleton = result.skeleton) {
    json.update({{"skinned_error", skeleton->skinned_error},
                 {"rest_offset", skeleton->looks.rest_offset},
                 {"torn_share", skeleton->looks.torn_share},
                 {"uncovered_share", skeleton->looks.uncovered_share},
                 {"swing", skeleton->looks.swing},
                 {"joints", skeleton->joints},
                 {"bones", skeleton->bones},
                 {"bone_error", skeleton->bone_error}});
    if (skeleton->own_bone_error) json["own_bone_error"] = *skeleton->own_bone_error;
    for (const auto& [name, error, skinned] : skeleton->clips)
      json["clips"].push_back({{"name", name}, {"relative_error", error}, {"skinned_error", skinned}});
  }
  if (result.runtime_disagreement) json["runtime_disagreement"] = *result.runtime_disagreement;
  if (const auto& endurance = result.endurance) {
    json["endurance"] = {{"frames", endurance->frames},
                         {"finite", endurance->finite},
                         {"largest_displacement", endurance->largest_displacement},
                         {"largest_strand_strain", endurance->largest_strand_strain},
                         {"rest_error", endurance->rest_error},
                         {"asleep", endurance->asleep}};
  }
  if (result.training) json["training"] = as_json(*result.training);
  return json;
}

void write_result(const std::filesystem::path& path, const TrainingResult& result) {
  write_json(path, as_json(result));
}

void write_result(const std::filesystem::path& path, const Evaluation& result) {
  write_json(path, as_json(result));
}

}  // namespace lissom
