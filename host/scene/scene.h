#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>
#include "deploy/format/controls.h"
#include "deploy/io/input_error.h"
#include "deploy/io/pose_file.h"
#include "host/mesh/mesh.h"
#include "host/rig/bone_map.h"
#include "host/scene/contact_settings.h"
#include "host/scene/train_settings.h"

namespace lissom {

struct MeshSettings {
  std::filesystem::path file;
  std::optional<MeshKind> kind;
  double scale = 1;                 // metres per file unit
  Eigen::Vector3d rotate{0, 0, 0};  // degrees about X, then Y, then Z
  Eigen::Vector3d origin{0, 0, 0};  // the point that sits on the driver, in file units
  std::optional<double> size;       // m along the longest side, in place of `scale`
  std::optional<int> budget;        // the most simulated vertices
  bool weld = true;
  std::vector<std::string> parts;     // of a character: names of nodes, meshes or materials
  std::vector<std::string> bones;     // and what is skinned to these joints and their descendants
  std::vector<std::string> excluded;  // parts or joints that are taken out of those
  std::optional<std::array<Eigen::Vector3d, 2>> box;  // and only what is within it is kept
};

struct CharacterSettings {
  std::filesystem::path file;
  double scale = 1;             // multiplies the file's own unit
  std::optional<double> leash;  // m; 0 for none, and empty to fit one
  BoneMap humanoid;
};

enum class Bending { kHinges, kPlate };

struct Material {
  double young = 0;                 // Pa; 0 to fit it to the body
  double poisson = 0.3;             // rods ignore it
  double density = 1000;            // kg/m^3
  std::optional<double> thickness;  // m; shells
  std::optional<double> radius;     // m; rods
  double damping = 0;               // the damping ratio of the slowest mode
  std::string model;                // selects the energy of a solid or a membrane; empty for the kind's own
  Bending bending = Bending::kPlate;
};

struct Attachment {
  std::optional<std::array<Eigen::Vector3d, 2>> box;  // min and max corner in rest coordinates
  std::optional<std::vector<int>> vertices;           // 0-based, in file order
  bool guessed = false;       // `init` wrote those, for the order that the mesh had then
  bool clamp_roots = true;    // by_roots(): hold two vertices, not one
  std::optional<double> top;  // shares of the height
  std::optional<double> bottom;
  bool top_rim = false;

  bool by_roots() const { return !box && !vertices && !top && !bottom && !top_rim; }
};

/// Bounds on generated motion.
struct MotionLimits {
  double acceleration = 12;            // m/s^2
  double tilt = 40;                    // degrees away from upright
  double turn = 120;                   // degrees either way about the vertical
  double angular_acceleration = 1000;  // degrees/s^2
};

enum class MotionStyle {
  kGestures,  // reaches, shakes and stops, within MotionLimits
  kGame,      // what a joint of a game's character does
};

struct MotionSettings {
  std::vector<std::filesystem::path> train;
  std::vector<std::filesystem::path> validation;
  std::vector<std::filesystem::path> test;
  MotionStyle style = MotionStyle::kGame;
  MotionLimits limits;
  std::optional<int> frames;  // of generated training motion
  int seed = 0;
  MotionOptions reading;
  // For a character.
  std::optional<std::vector<std::filesystem::path>> library;  // empty for generated clips
  std::optional<std::vector<std::string>> hold_out;
  BoneMap humanoid;  // of the files other than the character's own
};

enum class SolverKind {
  kQuasiNewton,  // L-BFGS on a factorisation that is reused for as long as it works
  kNewton,       // a fresh projected Hessian every iteration
};

enum class Integrator {
  kImplicitEuler,  // far more damped than the material
  kBdf2,           // the reference
  kVerlet,         // the batch simulator
};

struct SimulationSettings {
  double step = 1.0 / 30;                // s
  Eigen::Vector3d gravity{0, -9.81, 0};  // m/s^2
  double tolerance = 1e-6;               // largest vertex move left, as a share of the object's size
  int max_iterations = 2000;             // per step
  SolverKind solver = SolverKind::kQuasiNewton;
  Integrator integrator = Integrator::kVerlet;
  std::optional<int> substeps;  // in each step; empty for as many as the integrator needs
};

struct Scene {
  std::filesystem::path file;
  MeshSettings mesh;
  std::optional<CharacterSettings> character;  // empty for a rigid driver
  Material material;
  Attachment attach;
  MotionSettings motion;
  SimulationSettings simulation;
  TrainSettings train;
  std::map<std::string, size_t> lines;  // of each table and "table.key"
  bool automatic_material = false;
  bool springy = false;         // that material is to keep its modelled shape
  bool automatic_step = false;  // prepare_body() then replaces simulation.step
  ContactSettings contact;
  ControlRanges controls;

  /// Throws an InputError that points at `key` ("table" or "table.key") in the scene file.
  [[noreturn]] void fail(const std::string& key, const std::string& cause) const;
  /// Calls `work`, and points any InputError of it at `key`.
  template <class Work>
  auto at_key(const std::string& key, const Work& work) const {
    try {
      return work();
    } catch (const InputError& error) {
      fail(key, error.what());
    }
  }
};

/// Those that it names.
std::vector<std::filesystem::path> files_of(const Scene& scene);

/// Each override is a line of TOML such as `train.seed = 3`, and wins over the file. Throws InputError.
Scene read_scene(const std::filesystem::path& path, const std::vector<std::string>& overrides = {});

/// With its `size`, if it has one, turned into a scale for a mesh with these positions.
MeshSettings with_scale(MeshSettings settings, const Points& positions);

/// Scale, rotation and origin, applied to a mesh as read.
Points placed(const MeshSettings& settings, const Points& positions);

}  // namespace lissom
