#pragma once

#include "datasets/motion_plan.h"
#include "deploy/format/archive.h"
#include "host/body/body.h"
#include "host/hash.h"

namespace lissom {

inline constexpr ArchiveKind kTakeFile{"LST\x1A", 1, "simulated take"};

/// The most coordinates (frames x vertices x 3) that one bake may hold in memory: 8 GB of them.
inline constexpr size_t kMaxDatasetValues = 2'000'000'000;

/// Simulates the takes in parallel. Each is kept in `folder` under a hash of everything it depends on, and is
/// read back instead of simulated when it is already there. Processes that need the same takes share the
/// work. Of `workers` that run together, number `worker` starts on its own share. Throws Interrupted on
/// request.
void simulate_takes(const Scene& scene, const Body& body, const std::vector<Takes*>& groups,
                    const std::filesystem::path& folder, size_t worker = 0, size_t workers = 1);

/// What a take depends on: its body and simulation settings, and then its motion.
Hash hash_physics(const Scene& scene, const Body& body);
void hash_motion(const Take& take, Hash& hash);

void write_take(const std::filesystem::path& path, const Take& take);
/// Throws InputError.
Take read_take(const std::filesystem::path& path);

}  // namespace lissom
