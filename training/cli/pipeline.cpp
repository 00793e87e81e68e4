#include "training/cli/pipeline.h"

#include <fmt/format.h>
#include <omp.h>
#include <sys/resource.h>

#include "datasets/take_store.h"
#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "deploy/tools/player.h"
#include "host/interrupt.h"
#include "host/progress.h"
#include "training/cli/report_page.h"
#include "training/cli/scene_inputs.h"
#include "training/eval/agreement.h"
#include "training/eval/dress.h"
#include "training/eval/endurance.h"
#include "training/eval/export.h"
#include "training/eval/penetration.h"
#include "training/eval/quality.h"
#include "training/onnx/onnx_export.h"
#include "training/run/journal.h"
#include "training/run/json_file.h"
#include "training/run/training_inputs.h"
#include "training/train/recipe.h"
#include "training/train/trainer.h"
#include "training/view/pages.h"

namespace lissom {
namespace {

constexpr int kReportVersion = 1;
constexpr const char* kWasmRuntime = "lissom.wasm";

double peak_memory_mb() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

}  // namespace

Pipeline::Pipeline(PipelineOptions options)
    : options_(std::move(options)),
      folder_(options_.folder),
      scene_(read_scene(options_.scene, options_.overrides)),
      body_(load_body(scene_)),
      motion_(plan_motion(scene_)),
      hardware_{open_accelerator(options_.device, *options_.ranks), false, options_.ranks} {
  hardware_.capture_graphs = options_.cuda_graph && hardware_.accelerator;
  if (const int ranks = options_.ranks->count(); resolve_recipe(scene_.train, body_, 1).batch < ranks)
    scene_.fail("train.batch", fmt::format("[train] batch must be at least the number of ranks, {}", ranks));
  if (options_.ranks->leads()) claim_folder();
  options_.ranks->wait_for_all();
  catch_stop_signals();
  if (!motion_.test_is_held_out)
    fmt::print(stderr, "warning: a test clip is also trained on, so the report will flatter the model\n");
}

void Pipeline::claim_folder() {
  if (!lock_.emplace(folder_ / ".lock").try_lock())
    throw InputError(folder_, "another run is using this folder; wait for it, or choose another with -o");
  remove_partial_files(folder_, {"checkpoint.lsc", "trained.lsm", "training.json", "model.lsm", "model.onnx",
                                 "report.json", "report.html", "live.html"});
  const AtomicFile writable(folder_ / "report.json");
}

Json Pipeline::finished_training(const std::string& inputs) const {
  const Json summary = read_json_object(folder_ / "training.json");
  const bool current = summary.value("inputs", Json()) == inputs &&
                       std::filesystem::exists(folder_ / "trained.lsm") &&
                       summary.value("model_checksum", Json()) == crc32(read_file(folder_ / "trained.lsm"));
  return current ? summary : Json();
}

void Pipeline::simulate(const std::vector<Takes*>& groups) {
  if (std::ranges::all_of(groups, [](const Takes* takes) { return takes->front().frames.size() > 0; }))
    return;
  const Stopwatch watch;
  simulate_takes(scene_, body_, groups,
                 options_.cache.empty() ? folder_ / "takes" : std::filesystem::path(options_.cache),
                 options_.ranks->rank(), options_.ranks->count());
  simulation_seconds_ += watch.seconds();
}

ModelData Pipeline::read_stage_model(const char* name, const char* command, const Mesh& mesh) const {
  const std::filesystem::path path = folder_ / name;
  if (!std::filesystem::exists(path))
    throw InputError(path, fmt::format("no such file; run `lissom {}` first", command));
  ModelData model = read_model_data(path);
  check_model_fits(path, model.vertices(), model.step, scene_, mesh);
  if (model.controls != scene_.controls)
    throw InputError(path, "was trained with other [controls] than " + scene_.file.string());
  return model;
}

Json Pipeline::train() {
  const Ranks& ranks = *options_.ranks;
  const uint64_t inputs = hash_training_inputs(scene_, body_, motion_);
  const std::string inputs_text = fmt::format("{:016x}", inputs);
  if (ranks.leads() && options_.fresh) Journal::remove_checkpoints(folder_);
  Json earlier = ranks.leads() && !options_.fresh ? finished_training(inputs_text) : Json();
  std::array skip{earlier.is_null() ? 0.0 : 1.0};
  ranks.sum(skip);
  if (skip[0] > 0) {
    fmt::print(stderr, "trained.lsm is up to date; --fresh trains it again\n");
    return earlier;
  }
  Journal journal(folder_, inputs, options_.checkpoint_seconds, ranks);
  simulate({&motion_.train, &motion_.validation});
  warn_if_implausible(body_, frame_points(motion_.train.front(), 0));
  const Stopwatch watch;
  const Trained trained = train_model(scene_, body_, motion_.train, motion_.validation, hardware_, &journal);
  if (!ranks.leads()) return {};
  const std::string bytes = serialize_model(trained.model, Precision::kFloat);
  write_file(folder_ / "trained.lsm", bytes);
  Json summary{{"format_version", kReportVersion},
               {"recipe", scene_.train.recipe == RecipeName::kPaper ? "paper" : "default"},
               {"seed", scene_.train.seed},
               {"threads", omp_get_max_threads()},
               {"ranks", ranks.count()},
               {"device", hardware_.accelerator ? hardware_.accelerator->name() : "cpu"},
               {"backend", trained.backend},
               {"training_frames", frame_count(motion_.train)},
               {"validation_error", trained.validation_error},
               {"autoencoder_steps", trained.autoencoder_steps},
               {"integrator_steps", trained.integrator_steps},
               {"simulation_seconds", simulation_seconds_},
               {"autoencoder_seconds", trained.autoencoder_seconds},
               {"integrator_seconds", trained.integrator_seconds},
               {"training_seconds", watch.seconds()},
               {"peak_memory_mb", peak_memory_mb()},
               {"inputs", inputs_text},
               {"model_checksum", crc32(bytes)}};
  write_json(folder_ / "training.json", summary);
  Journal::remove_checkpoints(folder_);
  return summary;
}

Json Pipeline::export_model() {
  const ModelData trained = read_stage_model("trained.lsm", "train", body_.rest);
  simulate({&motion_.validation});
  const ModelData model = dress_model(compact_model(trained, body_, motion_.validation), body_);
  const std::string bytes = serialize_model(model, Precision::kHalf);
  write_file(folder_ / "model.lsm", bytes);
  if (options_.onnx) write_file(folder_ / "model.onnx", to_onnx(parse_model(bytes)));
  return {{"model", (folder_ / "model.lsm").string()},
          {"model_bytes", bytes.size()},
          {"basis", model.coefficients()}};
}

/// These checks need the simulated vertices, which an export with a skin no longer has.
void Pipeline::check_simulated_model(const ModelData& exported, double motion_size, Json& report) const {
  std::optional<ModelData> exact;
  if (std::filesystem::exists(folder_ / "trained.lsm") || (body_.skin && options_.endurance_frames > 0)) {
    const ModelData trained = read_stage_model("trained.lsm", "train", body_.rest);
    exact = truncate_basis(trained, std::min(exported.coefficients(), trained.coefficients()));
    report["runtime_disagreement"] = largest_step_disagreement(*exact, body_, motion_.test) / motion_size;
  }
  if (options_.endurance_frames == 0) return;
  const Endurance endurance =
      measure_endurance(load_model(body_.skin && exact ? *exact : exported, Precision::kHalf), body_,
                        scene_.simulation, motion_.test, options_.endurance_frames);
  report["endurance"] = {{"frames", endurance.frames},
                         {"finite", endurance.finite},
                         {"largest_displacement", endurance.largest_displacement},
                         {"largest_strand_strain", endurance.largest_strand_strain},
                         {"rest_error", endurance.rest_error}};
}

Json Pipeline::evaluate() {
  const ModelData data = read_stage_model("model.lsm", "export", body_.visible());
  const Model model = read_model(folder_ / "model.lsm");
  simulate({&motion_.test});
  const Quality quality = measure_quality(model, body_, motion_.test, Vertices::kVisible);
  const FrameTimes times = time_frames(model);
  Json report{
      {"format_version", kReportVersion},
      {"relative_error", quality.relative_error},
      {"kinetic_energy_ratio", quality.kinetic_energy_ratio},
      {"verdict", verdict(quality)},
      {"held_out", motion_.test_is_held_out},
      {"test_frames", quality.frames},
      {"limited_frames", quality.limited_frames},
      {"motion_size_m", quality.motion_size},
      {"object_height_m", body_.rest.positions.row(1).maxCoeff() - body_.rest.positions.row(1).minCoeff()},
      {"object_size_m", body_.size()},
      {"vertices", data.vertices()},
      {"simulated_vertices", body_.vertex_count()},
      {"latent", data.latent()},
      {"basis", data.coefficients()},
      {"model_bytes", std::filesystem::file_size(folder_ / "model.lsm")},
      {"integrate_us", times.integrate_us},
      {"decode_us", times.decode_us},
      {"total_us", times.total_us}};
  if (body_.obstacles) {
    const Penetration played = measure_penetration(model, body_, motion_.test);
    const Penetration simulated = measure_penetration(body_, motion_.test);
    report["contact"] = {{"share_clear", played.share_clear},
                         {"deepest_m", played.deepest},
                         {"simulated_share_clear", simulated.share_clear},
                         {"simulated_deepest_m", simulated.deepest}};
    if (body_.contact && (played.share_clear < 0.99 || played.deepest > 0.01))
      fmt::print(stderr,
                 "warning: playback enters a collider by up to {:.1f} mm; a wider [contact] margin helps\n",
                 1000 * played.deepest);
  }
  check_simulated_model(data, quality.motion_size, report);
  if (const Json training = read_json_object(folder_ / "training.json"); !training.empty())
    report["training"] = training;
  write_json(folder_ / "report.json", report);
  write_file(folder_ / "report.html", playback_report_page({scene_.file.string(), body_, data.step}, model,
                                                           motion_.test, quality, report));
  if (verdict(quality).starts_with("Poor"))
    fmt::print(stderr, "warning: {} See {}\n", verdict(quality), (folder_ / "report.html").string());
  return report;
}

Json Pipeline::live() {
  const ModelData model = read_stage_model("model.lsm", "export", body_.visible());
  if (!std::filesystem::exists(beside_program(kWasmRuntime)))
    throw InputError(beside_program(kWasmRuntime), "no such file; scripts/build-wasm makes it");
  write_file(folder_ / "live.html",
             live_page({scene_.file.string(), body_, model.step}, read_file(folder_ / "model.lsm"),
                       read_file(beside_program(kWasmRuntime))));
  return {{"page", (folder_ / "live.html").string()}};
}

Json Pipeline::bake() {
  simulate({&motion_.train, &motion_.validation, &motion_.test});
  train();
  if (!options_.ranks->leads()) return {};
  stop_if_requested();
  export_model();
  stop_if_requested();
  if (std::filesystem::exists(beside_program(kWasmRuntime))) live();
  return evaluate();
}

}  // namespace lissom
