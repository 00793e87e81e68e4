#pragma once

#include "datasets/motion_plan.h"
#include "deploy/format/archive.h"
#include "host/base/hash.h"
#include "host/batch/simd_batch.h"
#include "host/body/body.h"

namespace lissom {

inline constexpr ArchiveKind kTakeFile{.magic = "LST\x1A", .version = 1, .name = "simulated take"};

/// Stores the frames, and the poses of the frame that they are in.
void write_take(const std::filesystem::path& path, const Take& take);
/// Throws InputError.
Take read_take(const std::filesystem::path& path);

/// Raise it with any change that makes either simulator give other takes for the same scene. Stored takes,
/// checkpoints and trained models are then made again. Tests pin the simulators' answers to it.
inline constexpr int kSimulatorRevision = 4;

/// Everything that shapes a take besides its motion.
Hash hash_physics(const Body& body, const SimulationSettings& settings, int revision = kSimulatorRevision);
void hash_motion(const Take& take, Hash& hash);

/// The most coordinates (frames x vertices x 3) that one bake may hold in memory: 8 GB of them.
inline constexpr size_t kMaxDatasetValues = 2'000'000'000;

/// A folder of takes, each under a hash of everything that it depends on. Processes that need the same takes
/// share the work.
struct TakeStore {
  std::filesystem::path folder;
  /// Of `workers` processes that run together, number `worker` starts on its own share.
  size_t worker = 0;
  size_t workers = 1;
  bool notes_misfits = false;  // say so if the folder has takes, but none that is wanted
};

struct SimulationResult {
  size_t simulated_frames = 0;
  size_t reused_frames = 0;
  double seconds = 0;
};

/// Throws InputError if that many frames of the body pass the limits, in all or in the longest clip.
void require_room(const Scene& scene, const Body& body, size_t frames, size_t longest = 0);

/// Fills in the takes' frames: from the store, or by simulating them in parallel. A take that cannot be
/// simulated is reported and removed, unless its group would be left empty. Throws InputError and Cancelled.
SimulationResult simulate_takes(const Scene& scene, const Body& body, const std::vector<Takes*>& groups,
                                const TakeStore& store, const Monitor& monitor = {},
                                const BatchBackend& backend = simd_backend());

}  // namespace lissom
