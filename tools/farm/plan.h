#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "training/device/accelerator.h"

namespace lissom {

/// One bake. Paths are absolute, so that it can run anywhere on a shared file system.
struct FarmJob {
  std::string asset;
  std::string variant;  // its swept values, or "default"
  std::string scene;
  std::vector<std::string> overrides;
  std::vector<std::string> init;  // if set, the arguments with which `lissom init` writes the scene
};

struct FarmPlan {
  std::filesystem::path folder;
  int retries = 1;
  DeviceRequest device;
  std::vector<std::string> slurm_options;
  std::vector<FarmJob> jobs;

  std::filesystem::path job_folder(const FarmJob& job) const {
    return folder / "jobs" / job.asset / job.variant;
  }
};

/// Reads the manifest of docs/cluster.md and spells out its sweeps. Throws InputError.
FarmPlan read_manifest(const std::filesystem::path& manifest, const std::filesystem::path& folder);

/// Stores the plan in its folder under its own hash, so that editing the manifest cannot change queued jobs.
std::filesystem::path store_plan(const FarmPlan& plan);
/// Throws InputError.
FarmPlan load_plan(const std::filesystem::path& path);

}  // namespace lissom
