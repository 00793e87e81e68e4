#include "datasets/take_store.h"

#include <fmt/format.h>

#include <algorithm>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "host/energy/colliders.h"
#include "host/file_lock.h"
#include "host/interrupt.h"
#include "host/parallel.h"
#include "host/progress.h"
#include "host/sim/simulator.h"

namespace lissom {
namespace {

constexpr size_t kPoseValues = sizeof(Pose) / sizeof(double);

/// False if the take has to be simulated.
bool load_stored(const std::filesystem::path& path, const Body& body, Take& take) {
  if (!std::filesystem::exists(path)) return false;
  try {
    take.frames = read_take(path).frames;
  } catch (const InputError& error) {
    fmt::print(stderr, "{}; simulating it again\n", error.what());
  }
  return take.frames.rows() == body.rest.positions.size() && take.frames.cols() == std::ssize(take.poses);
}

/// The right to simulate one take. If two processes ever both get it, they only do the same work twice.
class TakeClaim {
 public:
  explicit TakeClaim(const std::filesystem::path& take) : path_(take.string() + ".lock"), lock_(path_) {}
  TakeClaim(const TakeClaim&) = delete;
  ~TakeClaim() {
    std::error_code ignored;
    if (held_) std::filesystem::remove(path_, ignored);
  }

  bool acquire(bool wait) {
    if (wait) lock_.lock();
    return held_ = wait || lock_.try_lock();
  }

 private:
  std::filesystem::path path_;
  FileLock lock_;
  bool held_ = false;
};

}  // namespace

Hash hash_physics(const Scene& scene, const Body& body) {
  const Material& material = scene.automatic_material ? body.material : scene.material;
  const SimulationSettings& settings = scene.simulation;
  Hash hash;
  hash.add(std::array{material.young, material.poisson, material.density, material.thickness.value_or(0),
                      material.radius.value_or(0), settings.step, settings.tolerance});
  hash.add(std::array{settings.solver});
  hash.add(settings.gravity);
  hash.add(body.rest.positions);
  hash.add(std::vector<char>(body.attached.begin(), body.attached.end()));
  for_each_element(body.elements, [&](const auto& element) { hash.add(element.vertices); });
  if (body.controls.any()) hash.add(std::array{body.controls});
  if (const auto& contact = body.contact) {
    hash.add(std::array{contact->law});
    hash.add(contact->capsules);
    hash.add(contact->planes);
    hash.add(contact->fields);
    hash.add(contact->samples);
  }
  return hash;
}

void hash_motion(const Take& take, Hash& hash) {
  hash.add(take.poses);
  hash.add(take.controls);
}

void write_take(const std::filesystem::path& path, const Take& take) {
  ArchiveWriter writer;
  writer.add("poses", std::span(take.poses.front().position.data(), kPoseValues * take.poses.size()));
  writer.add("frames", std::span(take.frames.data(), take.frames.size()));
  write_file(path, writer.finish(kTakeFile));
}

Take read_take(const std::filesystem::path& path) {
  const std::string bytes = read_file(path);
  try {
    const ArchiveReader reader(bytes, kTakeFile);
    const std::vector<double> poses = reader.doubles("poses");
    const std::vector<float> frames = reader.floats("frames");
    Take take{path.filename().string(), Clip(poses.size() / kPoseValues), {}};
    if (take.poses.empty() || frames.size() % (3 * take.poses.size()) != 0)
      throw FormatError("has inconsistent sizes");
    for (size_t i = 0; i < take.poses.size(); ++i) {
      const double* p = &poses[i * kPoseValues];
      take.poses[i] = {{p[0], p[1], p[2]}, {p[3], p[4], p[5], p[6]}};
    }
    take.frames =
        Frames::Map(frames.data(), std::ssize(frames) / std::ssize(take.poses), std::ssize(take.poses));
    return take;
  } catch (const FormatError& error) {
    throw InputError(path, error.what());
  }
}

void simulate_takes(const Scene& scene, const Body& body, const std::vector<Takes*>& groups,
                    const std::filesystem::path& folder, size_t worker, size_t workers) {
  std::vector<Take*> takes;
  size_t total = 0;
  for (Takes* group : groups) {
    total += frame_count(*group);
    for (Take& take : *group) takes.push_back(&take);
  }
  std::ranges::stable_sort(takes, std::greater{}, [](const Take* take) { return take->poses.size(); });
  const auto values = static_cast<size_t>(body.rest.positions.size());
  if (total * values > kMaxDatasetValues || takes.front()->poses.size() * values > kMaxFileBytes / 5) {
    scene.fail("motion",
               fmt::format("{} frames of {} vertices pass the limit of 8 GB in all or 1.7 GB a clip; use "
                           "less motion or a coarser mesh",
                           total, body.vertex_count()));
  }

  Progress progress("simulate");
  const Hash physics = hash_physics(scene, body);
  std::atomic<size_t> simulated = 0;
  std::atomic<size_t> reused = 0;
  std::vector<uint8_t> obtained(takes.size());
  const auto obtain = [&](size_t index, bool wait) {
    if (obtained[index] != 0) return;
    Take& take = *takes[index];
    Hash hash = physics;
    hash_motion(take, hash);
    const std::filesystem::path path = folder / fmt::format("{:016x}.lst", hash.value());
    std::optional<TakeClaim> claim;
    if (!std::filesystem::exists(path) && !claim.emplace(path).acquire(wait)) return;
    obtained[index] = 1;
    if (load_stored(path, body, take)) {
      reused += take.poses.size();
      return;
    }
    take.frames.resize(body.rest.positions.size(), std::ssize(take.poses));
    try {
      simulate(
          body, scene.simulation, take.poses,
          [&](size_t frame, const Points& positions) {
            stop_if_requested();
            take.frames.col(static_cast<Eigen::Index>(frame)) = positions.reshaped().cast<float>();
            progress.update(static_cast<double>(++simulated) / static_cast<double>(total - reused));
          },
          take.controls);
    } catch (const ConvergenceError& error) {
      throw InputError(scene.file, fmt::format("in {}, {}", take.name, error.what()));
    }
    write_take(path, take);
  };
  try {
    // Its own share, then whatever nobody has started, and last what others are working on.
    parallel_for(takes.size(), [&](size_t i) {
      if (i % workers == worker) obtain(i, false);
    });
    for (const bool wait : {false, true}) parallel_for(takes.size(), [&](size_t i) { obtain(i, wait); });
  } catch (const InputError&) {
    std::error_code has_takes;
    if (std::filesystem::is_directory(folder)) std::filesystem::remove(folder, has_takes);
    throw;
  }
  progress.finish(fmt::format("{} frames simulated, {} reused", simulated.load(), reused.load()));
}

}  // namespace lissom
