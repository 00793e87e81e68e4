// character_bench SCENE FOLDER: error against cost at 60 Hz on the test clips of a baked character, for
// skinning alone, spring bones, Bullet's soft body and Lissom. The peers are fitted to its training takes.
// It bakes the scene into that folder first, unless that is done.

#include <fmt/format.h>

#include <iostream>

#include "host/base/parallel.h"
#include "tools/bench/bullet_body.h"
#include "tools/bench/spring_bones.h"
#include "training/bake/stages.h"

namespace lissom {
namespace {

enum class Output : uint8_t { kVertices, kPushedOut, kCoefficients, kBones };

/// Its shape is always that of its vertices.
class ModelPeer : public Peer {
 public:
  ModelPeer(const Model& model, Output output)
      : instance_(model),
        output_(output),
        values_(3 * model.vertex_count() + model.coefficient_count()),
        bones_(model.bone_count()) {
    instance_.set(LISSOM_SETTING_PUSH_OUT, output == Output::kPushedOut ? 1 : 0);
  }

  void settle(const DriverPose& pose) override {
    receive(pose);
    instance_.reset_joints(world_.data(), world_.size());
  }
  void receive(const DriverPose& pose) override { world_ = to_c_poses(instance_.model(), pose); }
  void advance() override {
    instance_.advance_joints(kGameFrame, world_.data(), world_.size());
    if (output_ == Output::kCoefficients) {
      instance_.decode_coefficients(values_.data(), values_.size());
    } else if (output_ == Output::kBones) {
      instance_.decode_bones(bones_.data(), bones_.size());
    } else {
      instance_.decode(values_.data(), values_.size() / 3);
    }
  }
  Points shape(const DriverPose&) const override {
    Eigen::Matrix3Xf points(3, instance_.model().vertex_count());
    decode_to(instance_, LISSOM_SPACE_DRIVER, {points.data(), static_cast<size_t>(points.size())});
    return points.cast<double>();
  }

 private:
  Instance instance_;
  Output output_;
  std::vector<lissom_pose> world_;
  std::vector<float> values_;
  std::vector<lissom_pose> bones_;
};

struct Entry {
  std::string name;
  std::unique_ptr<Peer> peer;
  std::string settings;
  bool shows_own_error = true;
};

std::string knob_text(const std::vector<Knob>& knobs) {
  std::vector<std::string> parts;
  parts.reserve(knobs.size());
  for (const Knob& knob : knobs) parts.push_back(fmt::format("{} {:.3g}", knob.name, knob.value));
  return fmt::format("{}", fmt::join(parts, ", "));
}

/// Every fourth, which plays the library's clips as they are, like the test.
Takes fitting_takes(const Takes& train, size_t count) {
  Takes takes;
  for (size_t i = 0; i < train.size() && takes.size() < count; i += 4) takes.push_back(train[i]);
  return takes;
}

/// The best of several rigs.
Entry fitted_spring_bones(const Body& body, const Takes& takes, double step) {
  struct Rig {
    int chains, length;
    bool centered;
    double error = 0;
    Entry entry;
  };
  std::vector<Rig> rigs;
  for (const auto& [chains, length] : {std::pair{8, 3}, {12, 4}, {16, 5}}) {
    for (const bool centered : {false, true})
      rigs.push_back({.chains = chains, .length = length, .centered = centered});
    if (!own_bones(body).empty()) break;
  }
  parallel_for(rigs.size(), [&](size_t i) {
    Rig& rig = rigs[i];
    auto bones = std::make_unique<SpringBones>(body, rig.chains, rig.length);
    std::vector<Knob> knobs = SpringBones::usual_knobs();
    for (const int rounds : {1, 2, 4}) {
      bones->set_knobs(knobs, rig.centered);
      // Own bones begin with their own weights. A skin that is fitted to untuned bones may leave them all
      // out.
      if (rounds > 1 || own_bones(body).empty()) bones->fit_skin(takes, step);
      rig.error = fit_knobs(knobs, rounds, [&](const std::vector<Knob>& tried) {
        bones->set_knobs(tried, rig.centered);
        return peer_quality(*bones, body, takes, step).relative_error;
      });
    }
    bones->set_knobs(knobs, rig.centered);
    const std::string settings =
        fmt::format("{} bones, {}{}", bones->size(), rig.centered ? "centered, " : "", knob_text(knobs));
    rig.entry = {.name = "Spring bones", .peer = std::move(bones), .settings = settings};
  });
  return std::move(std::ranges::min_element(rigs, {}, &Rig::error)->entry);
}

Entry fitted_bullet(const Body& body, const BulletEffort& effort, const Takes& takes, double step) {
  std::vector<Knob> knobs = usual_bullet_knobs();
  fit_knobs(knobs, 2, [&](const std::vector<Knob>& tried) {
    return peer_quality(*make_bullet_body(body, effort, tried), body, takes, step).relative_error;
  });
  return {.name = fmt::format("Bullet, {} x {}", effort.substeps, effort.iterations),
          .peer = make_bullet_body(body, effort, knobs),
          .settings = knob_text(knobs)};
}

/// The peers take turns, so that a change in the machine's speed meets all of them. Each gets its median.
std::vector<double> microseconds_of(const std::vector<Entry>& entries, const Takes& takes, double step) {
  std::vector<std::vector<double>> times(entries.size());
  for (const Take& take : takes) {
    for (size_t i = 0; i < entries.size(); ++i)
      times[i].push_back(1e6 * run_peer(*entries[i].peer, take, step, [](size_t, const DriverPose&) {}));
  }
  std::vector<double> medians;
  for (std::vector<double>& own : times) {
    std::ranges::sort(own);
    medians.push_back(own[own.size() / 2]);
  }
  return medians;
}

void run(const char* scene, const char* folder) {
  Workspace workspace(read_scene(scene), {.folder = folder, .device = {.kind = DeviceKind::kCpu}});
  const Body& body = workspace.body();
  if (!body.rigging) workspace.scene().fail("mesh", "this benchmark needs a part of a character");
  train_stage(workspace);
  export_stage(workspace);
  const Model model = load_model(workspace.exported_model(), Precision::kHalf);
  workspace.simulate({Purpose::kTrain, Purpose::kTest});
  const MotionPlan& motion = workspace.motion();
  const double step = workspace.scene().simulation.step;

  std::vector<Entry> entries;
  entries.push_back(fitted_spring_bones(body, fitting_takes(motion.train, 10), step));
  for (const BulletEffort effort : {BulletEffort{.substeps = 1, .iterations = 2},
                                    {.substeps = 1, .iterations = 8},
                                    {.substeps = 4, .iterations = 4}})
    entries.push_back(fitted_bullet(body, effort, fitting_takes(motion.train, 3), step));
  for (const auto& [name, output] : {std::pair{"vertices", Output::kVertices},
                                     {"pushed out", Output::kPushedOut},
                                     {"coefficients", Output::kCoefficients},
                                     {"bones", Output::kBones}}) {
    entries.push_back({.name = std::string("Lissom, ") + name,
                       .peer = std::make_unique<ModelPeer>(model, output),
                       .shows_own_error = output != Output::kBones});
  }
  const std::vector<double> times = microseconds_of(entries, motion.test, step);
  const Quality skinned = skinned_quality(body, motion.test);
  fmt::print("| Method | Error | Energy ratio | CPU µs a frame | Fitted settings |\n|---|---|---|---|---|\n");
  fmt::print("| Skinning alone | {:.3f} | {:.2f} | 0 | |\n", skinned.relative_error,
             skinned.kinetic_energy_ratio);
  for (size_t i = 0; i < entries.size(); ++i) {
    const Quality quality = peer_quality(*entries[i].peer, body, motion.test, step);
    const std::string scores =
        fmt::format("{:.3f} | {:.2f}", quality.relative_error, quality.kinetic_energy_ratio);
    fmt::print("| {} | {} | {:.2f} | {} |\n", entries[i].name,
               entries[i].shows_own_error ? scores : "see `bone_error` |", times[i], entries[i].settings);
  }
}

}  // namespace
}  // namespace lissom

int main(int argc, char** argv) try {
  if (argc != 3) throw std::runtime_error("usage: character_bench SCENE FOLDER");
  lissom::run(argv[1], argv[2]);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
