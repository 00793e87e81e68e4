#pragma once

#include "datasets/motion_plan.h"
#include "deploy/format/archive.h"
#include "host/body/body.h"

namespace lissom {

inline constexpr ArchiveKind kTakeFile{"LST\x1A", 1, "simulated take"};

/// The most coordinates (frames x vertices x 3) that one bake may hold in memory: 8 GB of them.
inline constexpr size_t kMaxDatasetValues = 2'000'000'000;

/// Simulates the takes in parallel. Each is kept in `folder` under a hash of everything it depends on, and is
/// read back instead of simulated when it is already there.
void simulate_takes(const Scene& scene, const Body& body, const std::vector<Takes*>& groups,
                    const std::filesystem::path& folder);

void write_take(const std::filesystem::path& path, const Take& take);
/// Throws InputError.
Take read_take(const std::filesystem::path& path);

}  // namespace lissom
